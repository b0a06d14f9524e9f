// Finds the setting at which theory just meets a goal, for `predict --solve`.
#pragma once

#include <string>
#include <vector>

#include "result.pb.h"
#include "scenario/load.h"

namespace linklab {

// Returns the prediction at the value of `path` that just meets a goal such as "queue.blocking<=1%". It throws
// InputError if the path or goal is invalid, or if no value meets the goal.
result::Result solve_for(const ScenarioSource& source, const std::vector<Setting>& settings, const std::string& path,
                         const std::string& goal);

}  // namespace linklab
