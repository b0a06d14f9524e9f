#pragma once

#include <span>

#include "theory/network/traffic.h"

namespace linklab {

// It is known if at most one of the terms is random.
DelayDistribution law_of_sum(const std::vector<DelayDistribution>& terms);
// A start to add the parts of a delay to.
FlowPrediction with_no_delay();
// One sender's figures from end to end.
FlowPrediction predict_flow(const Scenario& scenario, const Traffic& traffic, size_t sender);

// Those of all packets together.
FlowPrediction combine_flows(std::span<const FlowPrediction> flows);

}  // namespace linklab
