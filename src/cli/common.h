#pragma once

#include <functional>
#include <vector>

#include "cli/command.h"
#include "experiment/options.h"
#include "scenario/load.h"

// The parameters that several commands share, and what they mean.
namespace linklab {

std::vector<Parameter> operator+(std::vector<Parameter> first, const std::vector<Parameter>& second);

// SCENARIO.
std::vector<Parameter> scenario_argument(Parameter::Count count = Parameter::Count::kOne);
// --set and --json.
std::vector<Parameter> scenario_parameters();
// --clock, --seed, the run's length, and --check.
std::vector<Parameter> run_parameters(Clock usual_clock);

// Every --set, and then the options that stand for a key.
std::vector<Setting> settings_from(const Arguments& arguments);
ScenarioSource source_from(const Arguments& arguments, const std::string& scenario);
Scenario scenario_from(const Arguments& arguments);
// From here on, Ctrl-C ends the run and keeps its result.
RunOptions run_options_from(const Arguments& arguments, Clock usual_clock);

// The file that an option names, which must not be the scenario itself.
const std::string& output_path(const Arguments& arguments, const std::string& option);

// Tries every output before it reports the first that failed, so that one cannot cost the others.
void try_each(const std::vector<std::function<void()>>& outputs);

int exit_status(const Arguments& arguments, const RunOptions& options, bool all_agree);

}  // namespace linklab
