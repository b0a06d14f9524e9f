// Codes and frames for the tests of coding and of its theory.
#pragma once

#include <bit>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "coding/crc/crc_catalogue.h"
#include "coding/frame_code.h"
#include "core/random/random.h"
#include "support/support.h"

namespace linklab {

inline CrcParameters crc_named(std::string_view name) { return find_crc(name, {"test"}); }

inline CodeSpec hamming_code(uint32_t n, uint32_t k, std::optional<CrcParameters> crc = {}) {
  return {crc, CodeSpec::Fec::kHamming, n, k};
}

inline CodeSpec rs_code(uint32_t n, uint32_t k, std::optional<CrcParameters> crc = {}) {
  return {crc, CodeSpec::Fec::kReedSolomon, n, k};
}

inline std::string random_payload(Random& random, size_t count) {
  std::string bytes(count, 0);
  for (char& byte : bytes) byte = static_cast<char>(random.bits());
  return bytes;
}

// One encoded payload, which can be decoded with different bits flipped.
class SentFrame {
 public:
  enum Decoding { kRight, kWrong, kRejected };

  SentFrame(const CodeSpec& spec, size_t bytes, Random& random)
      : bits(spec.frame_bits(bytes)), code_(spec), payload_(random_payload(random, bytes)) {
    code_.encode(payload_, frame_);
    EXPECT_EQ(frame_.size(), (bits + 7) / 8);
  }

  Decoding with_flips(const std::vector<uint64_t>& flips) {
    std::string frame = frame_;
    for (const uint64_t bit : flips) flip_bit(frame, bit);
    if (!code_.decode(frame, payload_.size(), received_)) return kRejected;
    return received_ == payload_ ? kRight : kWrong;
  }

  uint64_t bits;

 private:
  FrameCode code_;
  std::string payload_;
  std::string frame_;
  std::string received_;
};

inline std::vector<uint64_t> flips_of(uint64_t pattern, uint64_t start = 0) {
  std::vector<uint64_t> flips;
  for (; pattern != 0; pattern &= pattern - 1) flips.push_back(start + std::countr_zero(pattern));
  return flips;
}

}  // namespace linklab
