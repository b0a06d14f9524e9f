#pragma once

#include <cstdint>

#include "coding/code_spec.h"

namespace linklab {

// Shares of all frames. The last three add up to the first.
struct FrameFates {
  // At least one bit flipped.
  double corrupted = 0;
  // Damaged, yet accepted with the right payload.
  double corrected = 0;
  // Accepted with a wrong payload.
  double undetected = 0;
  double rejected = 0;
  // Whether `corrected` and `rejected` hold to six digits.
  bool exact = true;
  bool undetected_exact = true;
};

// When each bit flips independently.
FrameFates predict_frame_fates(const CodeSpec& code, uint64_t payload_bytes, double bit_error_rate);

}  // namespace linklab
