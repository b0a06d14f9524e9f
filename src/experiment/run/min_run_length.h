// Works out from a scenario's settings how long a run must be before its confidence intervals can be trusted. A run
// cannot see this in its own data: one that has missed a rare event, or sat through half of a slow cycle, looks steady.
#pragma once

#include <cmath>
#include <span>
#include <string>
#include <vector>

#include "scenario/spec/scenario.h"
#include "stats/meters/run_meters.h"

namespace linklab {

// Which estimates something matters for: those of the time that packets take, or those of how many get through.
enum class Affects { kDelays, kRates, kBoth };

// One rare or slow part of a scenario, and the run that it calls for. Both amounts count from the end of a fixed
// warm-up, and may be infinite.
struct MinRunLength {
  // A clause such as "'line' loses only 1 frame in 3,300, and each loss costs a timeout".
  std::string reason;
  double packets = 0;
  Seconds time;
  Affects affects = Affects::kBoth;
  // By what fraction a shorter run can be off because of it, if that is known.
  double max_bias = INFINITY;
};

std::vector<MinRunLength> min_run_lengths(const Scenario& scenario);

// How far a run falls short of those lengths.
struct Shortfall {
  // The main reason. It is empty if the run is long enough.
  std::string reason;
  // How many times as long the run would have to be.
  double factor = 1;
  double max_bias = 0;

  // Whether the bias can be large beside the standard error, and is more than a rounding matter.
  bool undermines(const Estimate& estimate) const;
};

Shortfall find_shortfall(std::span<const MinRunLength> lengths, const RunMeters& meters, Affects estimates);

// Warns if the scenario asks for a `precision` that no run within the limits can be trusted to have. It is empty
// otherwise.
std::string precision_warning(const Scenario& scenario);

}  // namespace linklab
