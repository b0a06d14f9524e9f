// The bit errors that a sender's frames collect on their way, where the way may differ from frame to frame.
#pragma once

#include <optional>

#include "theory/network/traffic.h"

namespace linklab {

// The outcomes of the frames that reach a receiver, averaged over their paths. There is no result if the paths have too
// many different bit error rates.
std::optional<FramePrediction> predict_frames_over_paths(const Scenario& scenario, const Traffic& traffic,
                                                         size_t sender);

}  // namespace linklab
