// The minimum Hamming distance of a CRC at a given data length.
#pragma once

#include <cstdint>

#include "coding/crc/crc.h"

namespace linklab {

constexpr uint64_t kMaxDistanceBits = uint64_t{1} << 40;
// This many steps take a few seconds.
constexpr uint64_t kDistanceSteps = 150'000'000;

// The fewest flipped bits that a CRC can miss. The bounds differ if the search ran into its limit.
struct CrcDistance {
  int at_least = 0;
  int at_most = 0;

  bool exact() const { return at_least == at_most; }
};

// `data_bits` is from 1 to kMaxDistanceBits, and does not count the CRC's own bits. The search uses up to 128 MB.
CrcDistance crc_distance(const CrcParameters& crc, uint64_t data_bits, uint64_t max_steps = kDistanceSteps);

}  // namespace linklab
