// Cyclic redundancy checks of any width from 1 to 64 bits.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>
#include <vector>

#include "core/error.h"

namespace linklab {

constexpr int kMaxCrcWidth = 64;

// The parameters of a CRC in Ross Williams's model. `poly` is the generator without its top term, x^width. `init` is
// the first value of the register, `refin` and `refout` reverse the bits of each input byte and of the result, and
// `xorout` is added to the result.
struct CrcParameters {
  int width = 0;
  uint64_t poly = 0;
  uint64_t init = 0;
  bool refin = false;
  bool refout = false;
  uint64_t xorout = 0;

  bool operator==(const CrcParameters&) const = default;
};

// Throws InputError for a width outside 1 to 64, a value wider than the width, or a polynomial without the term 1.
void check_crc(const CrcParameters& crc, const SourceLocation& location);

// A word of `width` ones, for a width from 1 to 64.
constexpr uint64_t low_bits(int width) { return ~uint64_t{0} >> (64 - width); }

constexpr uint64_t reflect_each_byte(uint64_t word) {
  word = (word & 0x5555555555555555) << 1 | (word >> 1 & 0x5555555555555555);
  word = (word & 0x3333333333333333) << 2 | (word >> 2 & 0x3333333333333333);
  return (word & 0x0f0f0f0f0f0f0f0f) << 4 | (word >> 4 & 0x0f0f0f0f0f0f0f0f);
}

// The low `width` bits in reverse order.
constexpr uint64_t reflect(uint64_t word, int width) {
  return __builtin_bswap64(reflect_each_byte(word)) >> (64 - width);
}

// A remainder times x, modulo the generator.
constexpr uint64_t times_x(uint64_t remainder, const CrcParameters& crc) {
  return (remainder << 1 & low_bits(crc.width)) ^ (remainder >> (crc.width - 1) != 0 ? crc.poly : 0);
}

// Computes a CRC, in one call or piece by piece. The parameters must be ones that check_crc accepts.
class Crc {
 public:
  explicit Crc(const CrcParameters& parameters);

  // The CRC of these bytes alone. It does not affect `update` and `value`.
  uint64_t of(std::string_view bytes) const { return finish(advance(start_, bytes)); }

  void update(std::string_view bytes) { state_ = advance(state_, bytes); }
  uint64_t value() const { return finish(state_); }

 private:
  using Kernel = uint64_t (*)(uint64_t remainder, const unsigned char* bytes, size_t count);

  uint64_t to_state(uint64_t remainder) const;
  uint64_t to_remainder(uint64_t state) const;
  uint64_t advance(uint64_t state, std::string_view bytes) const;
  uint64_t finish(uint64_t state) const;

  CrcParameters parameters_;
  // It is null unless ISA-L has a routine for the polynomial.
  Kernel kernel_;
  // tables_[i][b] is the effect of the byte b followed by i zero bytes.
  std::vector<std::array<uint64_t, 256>> tables_;
  uint64_t start_ = 0;
  uint64_t state_ = 0;
};

}  // namespace linklab
