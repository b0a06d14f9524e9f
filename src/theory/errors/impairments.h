// Formulas for packet loss and bit errors on a link.
#pragma once

#include <optional>

#include "scenario/spec/scenario.h"
#include "theory/prediction.h"

// The long-run share of packets that is lost.
namespace linklab {

double mean_loss(const GilbertElliott& chain);
// The mean loss burst length. It is absent if a burst never starts or never ends.
std::optional<double> mean_loss_burst(const GilbertElliott& chain);
// Whether each packet is lost independently of the others.
bool is_memoryless(const GilbertElliott& chain);

// The probability that a bit ends up flipped after two links with these bit error rates.
inline double combine_bit_errors(double first, double second) { return first + second - 2 * first * second; }

// The outcomes of a sender's frames at the receiver, averaged over its packet sizes.
FramePrediction predict_frames(const SenderSpec& sender, double bit_error_rate);

}  // namespace linklab
