#pragma once

#include <vector>

#include "scenario/spec/scenario.h"

namespace linklab {

// P(n in the system) at each multiple of the step, from an empty start. There are no rows unless the link is
// M/M/c or M/M/c/K, straight behind senders that start at zero, and fewer than asked for if solving grows too costly.
std::vector<std::vector<double>> predict_transient(const Scenario& scenario, size_t link, Seconds step, size_t points);

}  // namespace linklab
