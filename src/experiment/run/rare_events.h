#pragma once

#include <vector>

#include "experiment/run/min_run_length.h"
#include "experiment/run/traffic_map.h"

namespace linklab {

// The run lengths that rare events call for: large values of a distribution, seldom used paths, timeouts, bursts of
// loss and outages.
std::vector<MinRunLength> lengths_for_rare_events(const Scenario& scenario, const TrafficMap& traffic);

}  // namespace linklab
