#include "live/playback.h"

#include <poll.h>
#include <sys/eventfd.h>
#include <algorithm>
#include <utility>

namespace linklab {

Playback::State Playback::state() const {
  const std::scoped_lock lock(mutex_);
  return state_;
}

void Playback::set_state(State state) {
  const std::scoped_lock lock(mutex_);
  state_ = state;
}

void Playback::step() {
  constexpr int kMaxStepsAhead = 100;
  const std::scoped_lock lock(mutex_);
  state_.is_paused = true;
  steps_ = std::min(steps_ + 1, kMaxStepsAhead);
}

Time Playback::next_stop(const Driver& driver, int wake_event) {
  using namespace std::chrono_literals;
  constexpr Time kFrame = 50ms;
  const bool is_paused = state().is_paused;
  // A run that is behind its speed pauses where it is.
  if (is_paused && !is_stepping_) stop_ = std::min(stop_, driver.frontier());
  if (driver.now() < stop_) return stop_;

  const auto left =
      std::chrono::ceil<std::chrono::milliseconds>(last_stop_ + kFrame - std::chrono::steady_clock::now());
  pollfd wake{wake_event, POLLIN, 0};
  eventfd_t count = 0;
  if (poll(&wake, 1, std::max(static_cast<int>(left.count()), 0)) > 0) eventfd_read(wake_event, &count);
  const auto wall = std::chrono::steady_clock::now();
  // Time that the run has fallen behind is not made up for.
  const Time passed = std::min<Time>(wall - std::exchange(last_stop_, wall), 2 * kFrame);

  const std::scoped_lock lock(mutex_);
  is_stepping_ = steps_ > 0 && driver.next_due() != kNever;
  steps_ = std::max(steps_ - 1, 0);
  if (is_stepping_) return stop_ = driver.next_due();
  return stop_ = driver.now() + (state_.is_paused ? Time() : nearest_time(in_nanos(passed) * state_.speed));
}

}  // namespace linklab
