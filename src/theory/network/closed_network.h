// Formulas for a finite population: the machine-repair and Engset models, and mean value analysis of a closed network.
#pragma once

#include "theory/network/traffic.h"

namespace linklab {

// Predicts a sender with `think` arrivals, whose stations each send only after their last packet was delivered or
// dropped. If the formulas fit, it also fills in the predictions for that sender's links.
FlowPrediction predict_closed_network(const Scenario& scenario, const Traffic& traffic, size_t sender,
                                      std::vector<LinkPrediction>& links);

}  // namespace linklab
