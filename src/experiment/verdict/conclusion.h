// The verdict of a whole run.
#pragma once

#include "experiment/metrics/metrics.h"

namespace linklab {

// Judges every metric, and sets the result's verdict and the message that explains it. Call it after all metrics are
// described.
void conclude(const ResultInputs& inputs, result::Result& result);

}  // namespace linklab
