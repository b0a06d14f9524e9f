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

  // From now on, slots have this length. The rest of the present slot is stretched to match.
  void set_length(Seconds slot, Time now) {
    origin_position_ = position_at(now);
    origin_ = now;
    nanos_ = slot.value * 1e9;
  }
  Seconds length() const { return Seconds(nanos_ / 1e9); }
  // Whether the length differs by more than rounding.
  bool differs_from(Seconds slot) const { return std::abs(slot / length() - 1) > 1e-9; }

  // A position counts slots from time zero, with a fraction.
  double position_at(Time time) const { return origin_position_ + in_nanos(time - origin_) / nanos_; }
  // Slots that began before the last change of length all count as beginning just before it.
  Time start_of(uint64_t slot) const {
    const double nanos = (static_cast<double>(slot) - origin_position_) * nanos_;
    return nanos < -0.5 ? origin_ - Time(1) : origin_ + nearest_time(nanos);
  }

  // The first slot that starts at or after that time.
  uint64_t first_from(Time time) const {
    time = std::min(time, kLongestTime);
    auto slot = static_cast<uint64_t>(position_at(time));
    while (start_of(slot) < time) ++slot;
    return slot;
  }

 private:
  double nanos_;
  Time origin_{};
  double origin_position_ = 0;
};

}  // namespace linklab
