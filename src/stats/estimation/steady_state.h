#pragma once

#include "stats/meters/run_meters.h"

namespace linklab {

// The parts of a run that estimates are made from.
struct SteadyState {
  // From the end of the warm-up on: for means over packets.
  Window settled;
  // The same without the time after the senders stopped: for rates and time averages.
  Window loaded;
};

// The warm-up lasts at least until `all_started`, unless that leaves too little.
// `drains` says that the senders stopped before the run did.
SteadyState find_steady_state(const RunMeters& meters, bool find_warm_up, Time all_started, bool drains);

}  // namespace linklab
