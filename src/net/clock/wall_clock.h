#pragma once

#include <algorithm>
#include <chrono>

#include "core/units.h"

namespace linklab {

// The monotonic clock, counted from the start of the run.
class WallClock {
 public:
  void start(std::chrono::steady_clock::time_point moment = std::chrono::steady_clock::now()) { start_ = moment; }
  Time now() const { return std::chrono::steady_clock::now() - start_; }
  std::chrono::steady_clock::time_point moment(Time time) const { return start_ + time; }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

// Converts the kernel's receive timestamps to the run's time. They use the calendar clock, which may be set during a
// run.
class TimestampConverter {
 public:
  // Call this after each read. The offset errs towards late arrivals, so that no packet can leave early.
  void compare_clocks(const WallClock& clock) {
    const Time before = clock.now();
    const Time calendar = std::chrono::system_clock::now().time_since_epoch();
    now_ = clock.now();
    if (offset_ == Time() || now_ - before < std::chrono::microseconds(5)) offset_ = calendar - now_;
  }

  // A datagram without a timestamp arrives when it is read.
  Time arrival(Time calendar_time) const {
    return calendar_time == Time() ? now_ : std::min(now_, calendar_time - offset_);
  }

 private:
  Time now_{};
  Time offset_{};
};

}  // namespace linklab
