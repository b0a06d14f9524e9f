// Formulas for processing and propagation delays, for which packets do not queue.
#pragma once

#include "theory/network/stream.h"
#include "theory/prediction.h"

namespace linklab {

// Predicts what the delay adds, and changes `stream` to describe the packets after it.
PureDelay pass_through_delay(const LinkSpec& link, const TimeDistribution& delay, Stream& stream);

}  // namespace linklab
