#pragma once

#include "theory/network/traffic.h"

namespace linklab {

// The figures of a sender that uses ARQ.
FlowPrediction predict_arq(const Scenario& scenario, const Traffic& traffic, size_t sender);

}  // namespace linklab
