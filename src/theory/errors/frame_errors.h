// The probabilities that a CRC or an error-correcting code repairs, rejects or misses a damaged frame.
#pragma once

#include <cstdint>

#include "coding/code_spec.h"

namespace linklab {

// Shares of all frames. `corrected`, `undetected` and `rejected` add up to `corrupted`.
struct FrameOutcomes {
  // At least one bit is flipped.
  double corrupted = 0;
  // The frame is damaged, but is accepted with the right payload.
  double corrected = 0;
  // The frame is accepted with a wrong payload.
  double undetected = 0;
  double rejected = 0;
  // Whether `corrected` and `rejected` hold to six digits.
  bool exact = true;
  bool undetected_exact = true;
};

// It assumes a binary symmetric channel, in which each bit flips independently.
FrameOutcomes predict_frame_outcomes(const CodeSpec& code, uint64_t payload_bytes, double bit_error_rate);

}  // namespace linklab
