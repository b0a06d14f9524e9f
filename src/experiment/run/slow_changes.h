#pragma once

#include <vector>

#include "experiment/run/min_run_length.h"
#include "experiment/run/traffic_map.h"

namespace linklab {

// The run lengths that slow changes call for: long bursts and gaps, periodic senders that drift past each other,
// buffers that have to fill, queues near saturation, and long paths.
std::vector<MinRunLength> lengths_for_slow_changes(const Scenario& scenario, const TrafficMap& traffic);

}  // namespace linklab
