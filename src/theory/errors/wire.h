#pragma once

#include <optional>

#include "scenario/spec/scenario.h"
#include "theory/prediction.h"

// Loss and damage on the wire.
namespace linklab {

double mean_loss(const GilbertElliott& chain);
// The mean number of packets lost in a row. None if a run never starts, or never ends.
std::optional<double> mean_loss_burst(const GilbertElliott& chain);
bool is_memoryless(const GilbertElliott& chain);

// The chance that a bit ends up flipped after two stretches with these chances.
inline double combine_bit_errors(double first, double second) { return first + second - 2 * first * second; }

// What becomes of a sender's frames at the receiver, over all its sizes.
FramePrediction predict_frames(const SenderSpec& sender, double bit_error_rate);

}  // namespace linklab
