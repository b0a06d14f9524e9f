#pragma once

#include <string>
#include <vector>

#include "experiment/run/measurement.h"
#include "result.pb.h"
#include "scenario/schema/settings.h"

namespace linklab {

// One of the things that are compared.
struct Contender {
  std::string label;
  std::vector<Setting> settings;
  Scenario scenario;
};

// As the `settings` of a result.
std::string settings_json(const std::vector<Setting>& settings);

// Sets the runs side by side and names the winner. If Ctrl-C came first, there are fewer runs than contenders.
result::Runs compare_runs(const std::vector<Contender>& contenders, std::vector<Measurement> runs);

}  // namespace linklab
