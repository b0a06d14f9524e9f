#pragma once

#include <string>
#include <vector>

#include "result.pb.h"
#include "scenario/load.h"

namespace linklab {

// The prediction at the value of `path` that just meets a goal such as "queue.blocking<=1%".
result::Result solve_for(const ScenarioSource& source, const std::vector<Setting>& settings, const std::string& path,
                         const std::string& goal);

}  // namespace linklab
