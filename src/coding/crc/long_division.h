#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "coding/crc/crc.h"

// A CRC worked as on paper, on strings of 0 and 1 with the highest power first.
namespace linklab {

struct LongDivision {
  struct Step {
    // Where the generator is subtracted, and the whole dividend after that.
    size_t column = 0;
    std::string rest;
  };

  std::string generator;
  // The message and `width` zeros, with `init` added to the first bits.
  std::string dividend;
  std::vector<Step> steps;
  std::string quotient;
  std::string remainder;
  // The remainder after `refout` and `xorout`.
  uint64_t checksum = 0;
};

// In the order in which the CRC takes them.
std::string message_bits(std::string_view bytes, const CrcParameters& crc);
LongDivision divide(std::string_view message, const CrcParameters& crc);
// "x^3 + x + 1".
std::string generator_text(const CrcParameters& crc);

}  // namespace linklab
