// The distribution of the number of packets in a queue, and the metrics that follow from it.
#pragma once

#include <cmath>
#include <numeric>
#include <vector>

#include "theory/link_load.h"

namespace linklab {

// The probabilities of states 0 to c, or to K for a finite queue. Above those, they fall geometrically by `tail_ratio`.
struct Occupancy {
  std::vector<double> states;
  double tail_ratio = 0;

  double tail() const { return states.back() * tail_ratio / (1 - tail_ratio); }
  double at(size_t n) const {
    return n < states.size() ? states[n] : states.back() * std::pow(tail_ratio, n + 1 - states.size());
  }
  void normalize() {
    const double sum = std::reduce(states.begin(), states.end()) + tail();
    for (double& state : states) state /= sum;
  }
};

// Derives the metrics by Little's law. Arrivals must be Poisson, so that they see the time averages (PASTA).
Solution describe_occupancy(const LinkLoad& offered, const Occupancy& occupancy);

// Derives the metrics of exponential FIFO servers from the probabilities of 0, 1 and more packets: over time, and as
// arrivals find them. `found` has one list for each input, or one for all.
Solution describe_states_found(const LinkLoad& offered, const std::vector<double>& over_time,
                               const std::vector<std::vector<double>>& found);

// The occupancy of M/M/c or M/M/c/K. An unlimited queue must be stable.
Occupancy equal_servers(const LinkLoad& offered);

}  // namespace linklab
