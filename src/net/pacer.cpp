#include "net/pacer.h"

#include <sched.h>
#include <spdlog/spdlog.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <utility>

namespace linklab {
namespace {

using namespace std::chrono_literals;

// A sleep ends some tens of microseconds late.
constexpr Time kSpin = 200us;
// A shorter one saves little, and still leaves the caches cold.
constexpr Time kShortestSleep = 300us;
constexpr Time kLongestSleep = 50ms;
constexpr Time kTurn = 100us;
constexpr Time kStall = 1ms;
constexpr Time kFirstRest = 1s;

// From Linux 6.12, a thread that asks for short turns may preempt others as it wakes. Zero asks for the usual length.
// Older kernels ignore it. glibc has no call for this.
void ask_for_turns_of(Time length) {
  struct {
    uint32_t size, policy;
    uint64_t flags;
    int32_t nice;
    uint32_t priority;
    uint64_t runtime, deadline, period;
  } attributes{};
  if (syscall(SYS_sched_getattr, 0, &attributes, sizeof attributes, 0) != 0 || attributes.policy != SCHED_OTHER) return;
  attributes.runtime = length.count();
  syscall(SYS_sched_setattr, 0, &attributes, 0);
}

}  // namespace

long count_preemptions() {
  rusage usage{};
  getrusage(RUSAGE_THREAD, &usage);
  return usage.ru_nivcsw;
}

Pacer::Pacer(Reactor& reactor, const WallClock& clock)
    : reactor_(reactor),
      clock_(clock),
      old_timer_slack_(prctl(PR_GET_TIMERSLACK)),
      preemptions_(count_preemptions()),
      rest_(kFirstRest) {
  prctl(PR_SET_TIMERSLACK, 1);
  ask_for_turns_of(kTurn);
}

Pacer::~Pacer() {
  prctl(PR_SET_TIMERSLACK, old_timer_slack_);
  ask_for_turns_of(Time());
}

Time Pacer::wait_until(Time deadline) {
  Time now = clock_.now();
  spare_ += std::clamp(deadline - now, Time(), kLongestSleep / 2);
  const Time wake = now < contended_until_ ? deadline : deadline - kSpin;
  if (wake - now > kLongestSleep) {
    reactor_.sleep_until(clock_.moment(now + kLongestSleep / 2));
    return clock_.now();
  }
  if (wake - now > (now < contended_until_ ? Time() : kShortestSleep)) reactor_.sleep_until(clock_.moment(wake));
  while ((now = clock_.now()) < deadline) {
  }
  if (now - deadline > kStall && now >= contended_until_) notice_stall(now);
  return now;
}

// One stall can be chance, and one without preemption is the hypervisor's, which sleeping would not help.
void Pacer::notice_stall(Time now) {
  const long preemptions = count_preemptions();
  if (std::exchange(preemptions_, preemptions) == preemptions) return;
  if (now - std::exchange(last_preemption_, now) > 250ms) return;
  rest_ = now - contended_until_ < 1s ? std::min<Time>(2 * rest_, 16s) : kFirstRest;
  contended_until_ = now + rest_;
  spdlog::debug("the processor is contended: sleeping instead of spinning for {} s", to_seconds(rest_).value);
}

}  // namespace linklab
