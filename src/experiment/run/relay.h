#pragma once

#include "experiment/run/options.h"
#include "result.pb.h"
#include "scenario/spec/scenario.h"

namespace linklab {

// Runs a scenario from load_relay_scenario with the gateway's programs, and describes their traffic too.
result::Result run_relay(const Scenario& scenario, Gateway& gateway, RunOptions options);

}  // namespace linklab
