#include <algorithm>
#include <array>

#include "coding/fec/block_code.h"

extern "C" {
#include <fec.h>
}

namespace linklab {
namespace {

// The field and roots of the CCSDS code, in the conventional basis.
constexpr int kFieldPolynomial = 0x187;
constexpr int kFirstRoot = 112;
constexpr int kRootStep = 11;

// A Reed-Solomon code over bytes, from libfec. A block is its data bytes followed by its check bytes.
class ReedSolomon : public BlockCode {
 public:
  ReedSolomon(uint32_t n, uint32_t k) : k_(k), checks_(n - k), codecs_(k + 1) {}

  void encode(const BitBuffer& data, size_t data_bits, BitBuffer& frame) override {
    const size_t bytes = (data_bits + 7) / 8;
    unsigned char* block = frame.data();
    for (size_t at = 0; at < bytes; at += k_) {
      const size_t length = std::min(k_, bytes - at);
      std::memcpy(block, data.view().data() + at, length);
      encode_rs_char(codec(length), block, block + length);
      block += length + checks_;
    }
  }

  bool decode(BitBuffer& frame, size_t data_bits, BitBuffer& data) override {
    const size_t bytes = (data_bits + 7) / 8;
    unsigned char* block = frame.data();
    for (size_t at = 0; at < bytes; at += k_) {
      const size_t length = std::min(k_, bytes - at);
      if (!repair(block, length)) return false;
      std::memcpy(data.data() + at, block, length);
      block += length + checks_;
    }
    // The bits that round the data up were sent as zeros.
    return data.get(data_bits, 8 * bytes - data_bits) == 0;
  }

 private:
  struct FreeCodec {
    void operator()(void* codec) const { free_rs_char(codec); }
  };

  // libfec fixes the length of a block when it sets up.
  void* codec(size_t length) {
    if (!codecs_[length]) {
      codecs_[length].reset(init_rs_char(8, kFieldPolynomial, kFirstRoot, kRootStep, static_cast<int>(checks_),
                                         static_cast<int>(255 - checks_ - length)));
    }
    if (!codecs_[length]) throw std::bad_alloc();
    return codecs_[length].get();
  }

  bool is_codeword(unsigned char* block, size_t length) {
    encode_rs_char(codec(length), block, expected_.data());
    return std::memcmp(expected_.data(), block + length, checks_) == 0;
  }

  bool repair(unsigned char* block, size_t length) {
    if (is_codeword(block, length)) return true;
    const int errors = decode_rs_char(codec(length), block, nullptr, 0);
    // libfec can report success after placing errors in the part of a shortened block that was never sent.
    return errors > 0 && 2 * static_cast<size_t>(errors) <= checks_ && is_codeword(block, length);
  }

  size_t k_;
  size_t checks_;
  std::vector<std::unique_ptr<void, FreeCodec>> codecs_;
  std::array<unsigned char, 255> expected_{};
};

}  // namespace

std::unique_ptr<BlockCode> make_reed_solomon(uint32_t n, uint32_t k) { return std::make_unique<ReedSolomon>(n, k); }

}  // namespace linklab
