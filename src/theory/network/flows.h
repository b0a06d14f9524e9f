// Adds the predictions for single links up to end-to-end predictions.
#pragma once

#include <span>

#include "theory/network/traffic.h"

namespace linklab {

// The distribution of a sum of delays. It is known only if at most one of the terms is random.
DelayDistribution distribution_of_sum(const std::vector<DelayDistribution>& terms);
// A prediction whose four delay components are zero, ready to be added to.
FlowPrediction with_no_delay();
// Predicts one sender's packets from end to end.
FlowPrediction predict_flow(const Scenario& scenario, const Traffic& traffic, size_t sender);

// Combines the senders' predictions into one for all packets.
FlowPrediction combine_flows(std::span<const FlowPrediction> flows);

}  // namespace linklab
