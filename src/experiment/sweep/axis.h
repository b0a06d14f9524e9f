#pragma once

#include <string>

#include "result.pb.h"
#include "scenario/schema/settings.h"

// An axis is one --vary option: a scenario key and the values that it takes.
namespace linklab {

inline constexpr size_t kMaxSweepRuns = 50'000;

// Parses a setting whose value is "a,b,c", where any entry may be a range, from:to:step. Throws InputError for an empty
// entry or a bad range.
result::Axis parse_axis(const Setting& setting);

// Returns the dimension of the axis's values. The axis must be numeric.
Dimension dimension_of(const result::Axis& axis);

}  // namespace linklab
