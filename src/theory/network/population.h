#pragma once

#include "theory/network/traffic.h"

namespace linklab {

// The figures of a sender whose stations think, and so send only when their last packet is settled.
// Where they are known, it also fills in those of the links that it has to itself.
FlowPrediction predict_population(const Scenario& scenario, const Traffic& traffic, size_t sender,
                                  std::vector<LinkPrediction>& links);

}  // namespace linklab
