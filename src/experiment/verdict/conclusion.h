#pragma once

#include "experiment/metrics/metrics.h"

namespace linklab {

// Judges every figure, and gives the result its verdict and the sentences that explain it.
void conclude(const Evidence& evidence, result::Result& result);

}  // namespace linklab
