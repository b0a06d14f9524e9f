#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "coding/code_spec.h"
#include "coding/crc/crc.h"
#include "coding/fec/block_code.h"

namespace linklab {

// Bits are numbered as they go on the wire: the lowest of each byte first.
inline void flip_bit(std::string& frame, uint64_t bit) {
  frame[bit / 8] = static_cast<char>(frame[bit / 8] ^ 1 << bit % 8);
}

// Encodes payloads into frames of ceil(frame_bits / 8) bytes, and decodes them. The spec must be one that check_code
// accepts.
class FrameCode {
 public:
  explicit FrameCode(const CodeSpec& spec);

  void encode(std::string_view payload, std::string& frame);
  // Returns false if the frame has the wrong length, cannot be corrected or fails its CRC. `payload` is then undefined.
  bool decode(std::string_view frame, size_t payload_bytes, std::string& payload);

 private:
  void match_bit_order(size_t payload_bytes);
  uint64_t check_bits(std::string_view payload) const;

  CodeSpec spec_;
  std::optional<Crc> crc_;
  std::unique_ptr<BlockCode> fec_;
  BitBuffer data_;
  BitBuffer coded_;
};

}  // namespace linklab
