#pragma once

#include <cmath>
#include <cstdint>

#include "core/units.h"

namespace linklab {

// Numbers the slots from time zero. Each start is rounded separately, so the grid does not drift when a slot is not a
// whole number of nanoseconds.
class SlotGrid {
 public:
  explicit SlotGrid(Seconds slot) : nanos_(slot.value * 1e9) {}

  Time start_of(uint64_t slot) const { return nearest_time(static_cast<double>(slot) * nanos_); }

  // The first slot that starts at or after that time.
  uint64_t first_from(Time time) const {
    time = std::min(time, kLongestTime);
    auto slot = static_cast<uint64_t>(in_nanos(time) / nanos_);
    while (start_of(slot) < time) ++slot;
    return slot;
  }

 private:
  double nanos_;
};

}  // namespace linklab
