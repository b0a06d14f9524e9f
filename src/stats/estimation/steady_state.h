#pragma once

#include <cstdint>
#include <optional>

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

// The numbers of packets in flight halfway through the time in which senders sent, and at its end.
struct BacklogGrowth {
  uint64_t halfway = 0;
  uint64_t at_the_end = 0;
};

// It is absent unless the backlog was still growing at the end, and by more than a random walk would.
std::optional<BacklogGrowth> find_backlog_growth(const RunMeters& meters, const SteadyState& steady);

}  // namespace linklab
