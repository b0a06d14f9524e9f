// Estimates the difference between two runs that use common random numbers.
#pragma once

#include <optional>
#include <vector>

#include "core/units.h"
#include "stats/estimation/estimate.h"

namespace linklab {

// A metric for each slice, with the times at which the slices start and the last one ends.
struct SlicedRatio {
  std::vector<Time> edges;
  std::vector<Ratio> slices;
};

// The first metric minus the second. If the runs share enough slice edges, the slices are paired, so that the variation
// due to their common arrivals cancels. Otherwise the runs are treated as independent.
std::optional<Estimate> estimate_difference(const SlicedRatio& first, const SlicedRatio& second);

}  // namespace linklab
