#pragma once

#include "core/units.h"

namespace linklab {

// A change of a link's speed at one model time. What remains of every transmission is stretched by one factor.
struct SpeedChange {
  Time at{};
  // It is 2 if the link becomes half as fast.
  double slowdown = 1;

  Time stretched(Time span) const { return nearest_time(in_nanos(span) * slowdown); }
  // When something will now end that would have ended at that time.
  Time moved(Time end) const { return end <= at || end == kNever ? end : at + stretched(end - at); }
};

}  // namespace linklab
