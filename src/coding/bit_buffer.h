#pragma once

#include <cstdint>
#include <cstring>
#include <string_view>
#include <vector>

namespace linklab {

// A string of bits in wire order, with the lowest bit of each byte first. Spare bytes at the end let every access read
// or write a whole word. Positions are not checked.
class BitBuffer {
 public:
  // The largest number of bits that one `get` or `add` handles.
  static constexpr size_t kMaxRun = 56;

  void clear(size_t bits) {
    size_ = (bits + 7) / 8;
    if (bytes_.size() < size_ + 8) bytes_.resize(size_ + 8);
    std::memset(bytes_.data(), 0, size_ + 8);
  }
  // Sets the size to that many bits, and fills them from `start` and then with zeros.
  void assign(std::string_view start, size_t bits) {
    clear(bits);
    start.copy(bytes_.data(), size_);
  }

  std::string_view view() const { return {bytes_.data(), size_}; }
  unsigned char* data() { return reinterpret_cast<unsigned char*>(bytes_.data()); }

  uint64_t get(size_t bit, size_t count) const { return word(bit / 8) >> bit % 8 & ((uint64_t{1} << count) - 1); }
  // Adds modulo 2 (exclusive or), starting at that bit.
  void add(size_t bit, uint64_t value) { set_word(bit / 8, word(bit / 8) ^ value << bit % 8); }

  uint64_t word(size_t byte) const {
    uint64_t value = 0;
    std::memcpy(&value, &bytes_[byte], 8);
    return value;
  }
  void set_word(size_t byte, uint64_t value) { std::memcpy(&bytes_[byte], &value, 8); }

 private:
  std::vector<char> bytes_;
  size_t size_ = 0;
};

// Appends bits to a cleared buffer. It never reads the buffer, since loading a word that was just stored at another
// offset stalls the processor.
class BitWriter {
 public:
  explicit BitWriter(BitBuffer& buffer) : buffer_(buffer) {}

  void put(uint64_t value, size_t count) {
    pending_ |= value << held_;
    held_ += count;
    buffer_.set_word(byte_, pending_);
    byte_ += held_ / 8;
    pending_ >>= held_ / 8 * 8;
    held_ %= 8;
  }

 private:
  BitBuffer& buffer_;
  size_t byte_ = 0;
  uint64_t pending_ = 0;
  size_t held_ = 0;
};

}  // namespace linklab
