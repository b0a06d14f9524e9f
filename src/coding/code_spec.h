#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "coding/crc/crc.h"
#include "core/error.h"

namespace linklab {

// How a frame is protected against bit errors. Its data is the payload followed by the CRC. Forward error correction
// (FEC) cuts the data into blocks of k bits (Hamming) or bytes (Reed-Solomon), and adds n - k check symbols to each.
// The last block is shortened, not padded.
struct CodeSpec {
  enum class Fec { kNone, kHamming, kReedSolomon };

  std::optional<CrcParameters> crc;
  Fec fec = Fec::kNone;
  uint32_t n = 0;
  uint32_t k = 0;

  bool is_plain() const { return !crc && fec == Fec::kNone; }
  uint64_t data_bits(uint64_t payload_bytes) const {
    return 8 * payload_bytes + (crc ? static_cast<uint64_t>(crc->width) : 0);
  }
  uint64_t frame_bits(uint64_t payload_bytes) const;

  bool operator==(const CodeSpec&) const = default;
};

// Throws InputError if the CRC is invalid or there is no code with that n and k.
void check_code(const CodeSpec& code, const SourceLocation& location);

// The columns of the parity-check matrix: the syndrome of an error in each of a Hamming block's k data bits. That of
// check bit i is 2^i.
std::vector<uint16_t> hamming_columns(uint32_t n, uint32_t k);

}  // namespace linklab
