#pragma once

#include "stats/meters/slice_sums.h"

namespace linklab {

// The sums for each slice of one real path between two processes. The delay is in nanoseconds. A datagram is
// *resolved* once it is known to have arrived or to be lost.
enum class PathSum { kArrived, kDelay, kReordered, kResolved, kLost, kCount };

struct PathMeter {
  SliceSums<PathSum> sums;
  // These cover the whole run, including the warm-up.
  uint64_t arrived = 0;
  uint64_t lost = 0;
  uint64_t reordered = 0;
};

}  // namespace linklab
