// The mean wait of M/G/1, for the formulas that build on it.
#pragma once

#include "theory/link_load.h"

namespace linklab {

// The Pollaczek-Khinchine formula, rate E[S^2] / (2 (1 - rate E[S])). The queue must be stable at that rate.
Seconds pollaczek_khinchine_wait(const LinkLoad& offered, Rate rate);

}  // namespace linklab
