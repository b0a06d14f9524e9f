#pragma once

#include <cstddef>
#include <functional>
#include <vector>

#include "theory/prediction.h"

namespace linklab {

// The stationary chances of states 0 to `last`, where ratio(n) is that of n over that of n - 1.
// Weights are summed as logarithms, since with 100,000 servers they overflow any number.
std::vector<double> birth_death_states(size_t last, const std::function<double(size_t)>& ratio);

// The chance of waiting in M/M/c, by the recurrence for Erlang B. `load` is in busy servers.
double erlang_c(uint32_t servers, double load);

// A wait that passes t with the chance of the sum of probability * exp(-t / value) over `waits`,
// followed by a transmission that is a mix of exponentials.
DelayDistribution exponential_mix_law(std::vector<Distribution::Branch> waits, const Distribution& transmission);

}  // namespace linklab
