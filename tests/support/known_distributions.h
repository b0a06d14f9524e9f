#pragma once

#include <cmath>
#include <numbers>

#include "core/random/distribution.h"
#include "support/support.h"

// Distributions whose first two moments are known from their textbook formulas.
namespace linklab {

struct KnownDistribution {
  Distribution distribution;
  double mean;
  double second_moment;
};

inline std::vector<KnownDistribution> known_distributions() {
  return {{Distribution::constant(3), 3, 9},
          {Distribution::exponential(2), 2, 8},
          {Distribution::uniform(1, 4), 2.5, 7},
          {Distribution::exponential(2).shifted(1), 3, 13},
          {Distribution::erlang(2, 4), 2, 5},
          {Distribution::hyperexponential({{0.8, 0.5}, {0.2, 3}}), 1, 4},
          {Distribution::normal(0, 1), std::sqrt(2 / std::numbers::pi), 1},
          {Distribution::normal(1, 1), 1.2875999709, 2.2875999709},
          {Distribution::lognormal(2, 1), 2, 5},
          {Distribution::pareto(6, 6), 6, 37.5},
          {Distribution::discrete({{0.25, 1}, {0.75, 5}}), 4, 19}};
}

}  // namespace linklab
