#pragma once

#include <sched.h>

#include "net/clock/wall_clock.h"
#include "net/io/reactor.h"

namespace linklab {

// Times that the scheduler has taken the processor from this thread.
long count_preemptions();

// Waits for deadlines: it sleeps until just before each and spins the rest. While other programs compete for the
// processor it only sleeps, since the scheduler takes a spinner off for milliseconds at a time.
class Pacer {
 public:
  // Input, if there is a way to look for it, ends a wait early.
  Pacer(Reactor& reactor, const WallClock& clock, std::function<bool()> has_input = {});
  Pacer(const Pacer&) = delete;
  Pacer& operator=(const Pacer&) = delete;
  ~Pacer();

  // Returns the time, which is before the deadline if that is more than a moment away.
  Time wait_until(Time deadline);
  // About how long it has waited in all.
  Time spare() const { return spare_; }

 private:
  bool sleep_towards(Time deadline, Time now);
  Time spin_until(Time deadline);
  void notice_stall(Time now, Time stall);

  Reactor& reactor_;
  const WallClock& clock_;
  std::function<bool()> has_input_;
  int old_timer_slack_;
  cpu_set_t allowed_cores_{};
  long preemptions_ = 0;
  int stalls_in_a_row_ = 0;
  Time waited_{};
  Time last_preemption_ = -kLongestTime;
  Time contended_until_{};
  Time rest_;
  Time spare_{};
};

}  // namespace linklab
