#pragma once

#include "stats/meters/run_meters.h"

namespace linklab {

// The parts of a run that estimates are made from.
struct SteadyState {
  // The slices after the warm-up. Means over packets use these.
  Window settled;
  // The same, without the time after the senders stopped. Rates and time averages use these.
  Window loaded;
};

// The warm-up lasts at least until `all_started`, unless too few slices would remain. `drains` says that the senders
// stopped before the run did.
SteadyState find_steady_state(const RunMeters& meters, bool find_warm_up, Time all_started, bool drains);

}  // namespace linklab
