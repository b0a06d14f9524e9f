#pragma once

#include "theory/prediction.h"
#include "theory/transport/fixed_path.h"

namespace linklab {

// Gives a `delay_bound` to each link whose traffic has all passed token buckets. If at most σ + ρt bits arrive in any
// time t, and ρ is at most the bandwidth C, no packet waits and transmits for longer than σ/C (Cruz, 1991).
void add_delay_bounds(const Scenario& scenario, const FixedPaths& paths, Prediction& prediction);

}  // namespace linklab
