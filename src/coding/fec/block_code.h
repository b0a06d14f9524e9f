#pragma once

#include <cstdint>
#include <memory>

#include "coding/bit_buffer.h"

namespace linklab {

// A block code for forward error correction. Before each call, the caller clears the output buffer to its full size.
class BlockCode {
 public:
  virtual ~BlockCode() = default;

  virtual void encode(const BitBuffer& data, size_t data_bits, BitBuffer& frame) = 0;
  // Returns false if a block has an error that the code detects but cannot correct. It may change `frame`.
  virtual bool decode(BitBuffer& frame, size_t data_bits, BitBuffer& data) = 0;
};

std::unique_ptr<BlockCode> make_hamming(uint32_t n, uint32_t k);
std::unique_ptr<BlockCode> make_reed_solomon(uint32_t n, uint32_t k);

}  // namespace linklab
