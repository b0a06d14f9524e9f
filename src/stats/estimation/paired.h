#pragma once

#include <optional>
#include <vector>

#include "core/units.h"
#include "stats/estimation/estimate.h"

namespace linklab {

// A figure slice by slice, with the times at which the slices start and the last one ends.
struct SlicedRatio {
  std::vector<Time> edges;
  std::vector<Ratio> slices;
};

// The first figure less the second. Where the runs share slices, those are paired, so that the luck of the same
// arrivals cancels. Otherwise the runs count as independent.
std::optional<Estimate> estimate_difference(const SlicedRatio& first, const SlicedRatio& second);

}  // namespace linklab
