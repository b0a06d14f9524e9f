#pragma once

#include <string>

#include "result.pb.h"
#include "scenario/schema/settings.h"

namespace linklab {

inline constexpr size_t kMaxSweepRuns = 50'000;

// From a setting whose value is "a,b,c", where any of the values may be a range, from:to:step.
result::Axis parse_axis(const Setting& setting);

// Of an axis that has numbers.
Dimension dimension_of(const result::Axis& axis);

}  // namespace linklab
