// Ranks the runs of `compare`.
#pragma once

#include <string>
#include <vector>

#include "experiment/run/measurement.h"
#include "result.pb.h"
#include "scenario/schema/settings.h"

namespace linklab {

// One of the scenarios that are compared.
struct Contender {
  std::string label;
  std::vector<Setting> settings;
  Scenario scenario;
};

// Formats settings as the `settings` field of a result.
std::string settings_json(const std::vector<Setting>& settings);

// Builds each run's result and names the winner, if there is one. After Ctrl-C there may be fewer runs than contenders,
// but there must be at least one.
result::Runs compare_runs(const std::vector<Contender>& contenders, std::vector<Measurement> runs);

}  // namespace linklab
