#pragma once

#include <functional>
#include <vector>

#include "cli/command.h"
#include "experiment/run/options.h"
#include "result.pb.h"
#include "scenario/load.h"

// The parameters that several commands share, and what they mean.
namespace linklab {

std::vector<Parameter> operator+(std::vector<Parameter> first, const std::vector<Parameter>& second);

// SCENARIO.
std::vector<Parameter> scenario_argument(Parameter::Count count = Parameter::Count::kOne);
// --set and --json.
std::vector<Parameter> scenario_parameters();
Parameter out_parameter();
// --clock, --seed, the run's length, --out and --check.
std::vector<Parameter> run_parameters(Clock usual_clock);

// Every --set, and then the options that stand for a key.
std::vector<Setting> settings_from(const Arguments& arguments);
ScenarioSource source_from(const Arguments& arguments, const std::string& scenario);
void warn_of(const Scenario& scenario);
Scenario scenario_from(const Arguments& arguments);
// From here on, Ctrl-C ends the run and keeps its result.
RunOptions run_options_from(const Arguments& arguments, Clock usual_clock);

// The file that an option names, which must not be one of the inputs, or one of those taken.
const std::string& output_path(const Arguments& arguments, const std::string& option,
                               std::vector<std::string> taken = {});

// A whole number from 1 to `max`.
uint64_t count_option(const Arguments& arguments, const std::string& option, uint64_t usual, uint64_t max);
Time time_option(const Arguments& arguments, const std::string& option, const std::string& usual);
// What tells the result of this run from that of another.
result::Result intended_run(const Scenario& scenario, Clock clock);
bool all_agree(const result::Runs& runs);
// Tries every output before it reports the first that failed, so that one cannot cost the others.
void try_each(const std::vector<std::function<void()>>& outputs);

int exit_status(const Arguments& arguments, const RunOptions& options, bool agrees);

}  // namespace linklab
