// The number N of events of a Poisson process during a random time. Embedded Markov chains are built from it.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "core/random/distribution.h"

namespace linklab {

// P(N > count). For a count of 0, it is one minus the Laplace transform of the time at `rate`.
double count_exceeds(const Distribution& time, Rate rate, size_t count);

// P(N > 0), P(N > 1) and so on. The list ends with the first that is below `negligible`, or after `max_terms`.
std::vector<double> count_tails(const Distribution& time, Rate rate, size_t max_terms, double negligible);

// The steady state of the chain X' = min(max(X - 1, 0) + N, top).
struct CappedChain {
  std::vector<double> states;
  // The mean amount per step that the cap cuts off.
  double overflow = 0;
};

// N is counted during one of `times`, chosen by the weights, which add up to 1. There is no result if it needs more
// than about a second of work.
std::optional<CappedChain> solve_capped_chain(const std::vector<std::pair<double, Distribution>>& times, Rate rate,
                                              size_t top);

}  // namespace linklab
