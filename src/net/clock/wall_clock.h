#pragma once

#include <chrono>

#include "core/units.h"

namespace linklab {

// The monotonic clock, counted from the start of the run.
class WallClock {
 public:
  void start() { start_ = std::chrono::steady_clock::now(); }
  Time now() const { return std::chrono::steady_clock::now() - start_; }
  std::chrono::steady_clock::time_point moment(Time time) const { return start_ + time; }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace linklab
