#pragma once

#include "theory/network/stream.h"
#include "theory/prediction.h"

namespace linklab {

// What a link's processing or propagation adds. The stream is changed to what comes out.
PureDelay pass_through_delay(const LinkSpec& link, const TimeDistribution& delay, Stream& stream);

}  // namespace linklab
