#pragma once

#include "cli/command.h"
#include "result.pb.h"
#include "scenario/spec/scenario.h"

// What `proxy` and `shell` share.
namespace linklab {

// --up, --down and the options of a run that apply.
std::vector<Parameter> relay_parameters();

// From the file, if there is one, and the options.
Scenario relay_scenario_from(const Arguments& arguments, const std::string& command, const std::string& file,
                             uint32_t max_clients);

// What tells its result from that of other links or programs.
result::Result intended_relay(const Arguments& arguments, const Scenario& scenario);

}  // namespace linklab
