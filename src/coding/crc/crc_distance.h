#pragma once

#include <cstdint>

#include "coding/crc/crc.h"

namespace linklab {

constexpr uint64_t kMaxDistanceBits = uint64_t{1} << 40;
// A few seconds' work.
constexpr uint64_t kDistanceSteps = 150'000'000;

// The fewest flipped bits that a CRC can miss. The bounds differ if the search ran into its limit.
struct CrcDistance {
  int at_least = 0;
  int at_most = 0;

  bool exact() const { return at_least == at_most; }
};

// For 1 to kMaxDistanceBits bits of data, not counting the CRC's own. Takes up to 128 MB.
CrcDistance crc_distance(const CrcParameters& crc, uint64_t data_bits, uint64_t max_steps = kDistanceSteps);

}  // namespace linklab
