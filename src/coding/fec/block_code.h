#pragma once

#include <cstdint>
#include <memory>

#include "coding/bit_buffer.h"

namespace linklab {

// Forward error correction. The caller clears the output to its full size.
class BlockCode {
 public:
  virtual ~BlockCode() = default;

  virtual void encode(const BitBuffer& data, size_t data_bits, BitBuffer& frame) = 0;
  // False if a block is further from every codeword than the code corrects. May change the frame.
  virtual bool decode(BitBuffer& frame, size_t data_bits, BitBuffer& data) = 0;
};

std::unique_ptr<BlockCode> make_hamming(uint32_t n, uint32_t k);
std::unique_ptr<BlockCode> make_reed_solomon(uint32_t n, uint32_t k);

}  // namespace linklab
