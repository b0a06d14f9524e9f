#pragma once

#include "scenario/load.h"

namespace linklab {

// The scenario of `proxy` or `shell`: the links `up` and `down`, made if need be, with a real sender before each.
// These two come first, and have as many stations as the links have places for, up to `max_clients`.
// Without a duration it runs for good.
Scenario load_relay_scenario(ScenarioSource source, const std::vector<Setting>& settings, uint32_t max_clients);

}  // namespace linklab
