#pragma once

#include "experiment/experiment.h"

namespace linklab {

// Adds each phase with its own metrics, theory and verdict. `run` is null for `predict`.
void describe_phases(const PhaseList& phases, const Measurement* run, result::Result& result);

// Stands in for theory over a whole run that changes. It predicts nothing, and has each link's mean offered load. The
// phases must be described first.
Prediction prediction_across_phases(const Scenario& scenario, const result::Result& result);

// What the phase's meters hold, as if it had been a run of its own. `run` gives the clock and the processes.
Measurement measurement_of(const Phase& phase, const Measurement& run);
// Why the phase may differ from its steady state although theory is right. It is empty if it may not.
std::string carry_over_reason(const Phase& phase, const Measurement& measured);

}  // namespace linklab
