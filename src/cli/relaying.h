#pragma once

#include "cli/command.h"
#include "result.pb.h"
#include "scenario/load.h"

// What `proxy` and `shell` share.
namespace linklab {

// Returns --up, --down, and those options of `run` that apply to real programs.
std::vector<Parameter> relay_parameters();

// Loads the scenario from the options, and from the file if there is one.
Scenario relay_scenario_from(const Arguments& arguments, const std::string& command, const RealProgramOptions& options);
// In bytes.
uint32_t mtu_option(const Arguments& arguments);

// The fields that tell this result apart from one for other links or programs, before the run has begun.
result::Result intended_relay(const Arguments& arguments, const Scenario& scenario);

// Returns false if --check is given and the run is distorted. Under --quiet, it warns of a distorted run.
bool passes_check(const Arguments& arguments, const result::Result& result);

}  // namespace linklab
