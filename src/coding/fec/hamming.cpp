#include <algorithm>
#include <array>

#include "coding/code_spec.h"
#include "coding/fec/block_code.h"

namespace linklab {
namespace {

// A Hamming or extended Hamming code with syndrome decoding. A block is its data bits followed by its check bits.
class Hamming : public BlockCode {
 public:
  Hamming(uint32_t n, uint32_t k)
      : k_(k), checks_(n - k), tables_((k + 7) / 8), error_positions_(size_t{1} << checks_, k) {
    const std::vector<uint16_t> columns = hamming_columns(n, k);
    for (uint32_t bit = 0; bit < k; ++bit) {
      error_positions_[columns[bit]] = bit;
      for (size_t byte = 0; byte < 256; ++byte) {
        if ((byte >> bit % 8 & 1) != 0) tables_[bit / 8][byte] ^= columns[bit];
      }
    }
  }

  void encode(const BitBuffer& data, size_t data_bits, BitBuffer& frame) override {
    BitWriter writer(frame);
    for (size_t at = 0; at < data_bits; at += k_)
      writer.put(copy_block(data, at, std::min(k_, data_bits - at), writer), checks_);
  }

  bool decode(BitBuffer& frame, size_t data_bits, BitBuffer& data) override {
    BitWriter writer(data);
    repairs_.clear();
    repairs_.reserve(data_bits / k_ + 1);
    for (size_t at = 0, from = 0; at < data_bits; at += k_, from += k_ + checks_) {
      const size_t length = std::min(k_, data_bits - at);
      const uint64_t syndrome = copy_block(frame, from, length, writer) ^ frame.get(from + length, checks_);
      // There is no error, or only one in a check bit.
      if ((syndrome & (syndrome - 1)) == 0) continue;
      if (error_positions_[syndrome] >= length) return false;
      repairs_.push_back(at + error_positions_[syndrome]);
    }
    for (const size_t bit : repairs_) data.add(bit, 1);
    return true;
  }

 private:
  // Returns the check bits that belong to the data bits copied.
  uint64_t copy_block(const BitBuffer& source, size_t from, size_t length, BitWriter& writer) const {
    uint64_t checks = 0;
    for (size_t done = 0; done < length; done += BitBuffer::kMaxRun) {
      const size_t count = std::min(BitBuffer::kMaxRun, length - done);
      const uint64_t run = source.get(from + done, count);
      writer.put(run, count);
      for (size_t bit = 0; bit < count; bit += 8) checks ^= tables_[(done + bit) / 8][run >> bit & 0xff];
    }
    return checks;
  }

  size_t k_;
  size_t checks_;
  // What each byte of a block's data adds to its check bits.
  std::vector<std::array<uint16_t, 256>> tables_;
  // For each syndrome, the data bit that it points to, or k if there is none.
  std::vector<uint32_t> error_positions_;
  // Corrections are applied after the writer has finished, since it would overwrite them.
  std::vector<size_t> repairs_;
};

}  // namespace

std::unique_ptr<BlockCode> make_hamming(uint32_t n, uint32_t k) { return std::make_unique<Hamming>(n, k); }

}  // namespace linklab
