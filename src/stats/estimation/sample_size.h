#pragma once

#include "core/random/distribution.h"

namespace linklab {

// How many draws of X it takes before a confidence interval for E[X^order] can be trusted. A smaller sample usually
// lacks the rare, large values, so both its mean and its variance are too low. The result is infinite if X^order has no
// finite variance, and zero if X is constant.
double min_draws_for_moment(const Distribution& distribution, int order);

// The same for any quantity Y that has these values of E[Y] and E[Y²], if Y is bounded or has a light tail.
double min_draws_for_mean(double mean, double mean_square);

}  // namespace linklab
