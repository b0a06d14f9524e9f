#include "net/shell/client_shutdown.h"

#include <algorithm>
#include <csignal>
#include <utility>

namespace linklab {
namespace {

// After the client exits, the run goes on until the links are idle. Its last packets, such as a FIN, then get through.
constexpr Time kIdleBeforeEnd = std::chrono::milliseconds(20);
constexpr Time kMaxDrainTime = std::chrono::seconds(3);
// Signals that come closer together than this are one request, sent to both linklab and its process group.
constexpr Time kSameInterrupt = std::chrono::milliseconds(250);

}  // namespace

Time ClientShutdown::longest_time() const { return options_.grace + kMaxDrainTime + std::chrono::seconds(1); }

ClientShutdown::Action ClientShutdown::update(const State& state) {
  const unsigned interrupts = state.interrupts.all - (options_.client_has_terminal ? state.interrupts.typed : 0);
  if (std::exchange(interrupts_seen_, interrupts) != interrupts) {
    if (interrupted_at_ && state.now - *interrupted_at_ > kSameInterrupt) return end_run(state);
    interrupted_at_ = interrupted_at_.value_or(state.now);
  }
  // A signalled shell may exit before the program that it started has finished.
  if (!ended_at_ && state.client_status && (!signalled_at_ || state.all_ended)) ended_at_ = state.now;
  if (ended_at_) {
    const bool has_drained = state.now - kIdleBeforeEnd >= std::max(*ended_at_, state.links_idle_since);
    return has_drained || state.now - kMaxDrainTime >= *ended_at_ ? end_run(state) : Action::kNone;
  }
  if (signalled_at_) {
    grace_ran_out_ = state.now - *signalled_at_ >= options_.grace;
    return grace_ran_out_ ? end_run(state) : Action::kNone;
  }
  if (!interrupted_at_ && state.now < options_.duration) return Action::kNone;
  signalled_at_ = state.now;
  return Action::kSignalClient;
}

ClientShutdown::Action ClientShutdown::end_run(const State& state) {
  was_interrupted_ = interrupted_at_ || (state.interrupts.typed > 0 && state.client_status == 128 + SIGINT);
  return Action::kEndRun;
}

}  // namespace linklab
