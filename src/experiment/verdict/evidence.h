#pragma once

#include "experiment/metrics/metrics.h"

namespace linklab {

// Gathers what the scenario's settings and theory say about the length that the run needed. The inputs must have a run.
RunEvidence gather_evidence(const ResultInputs& inputs);

}  // namespace linklab
