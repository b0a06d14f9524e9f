#include "coding/crc/crc.h"

#include <fmt/format.h>
#include <isa-l/crc.h>
#include <isa-l/crc64.h>

#include <bit>
#include <cstring>

namespace linklab {
namespace {

static_assert(std::endian::native == std::endian::little, "words are loaded with their first byte lowest");

// For fewer bytes than this, the tables are faster than ISA-L.
constexpr size_t kShortestForKernel = 32;
// One of ISA-L's functions takes its length as an int.
constexpr size_t kLongestForKernel = size_t{1} << 30;

// Most of ISA-L's functions invert the remainder on the way in and out.
template <typename Word, auto Function>
uint64_t inverting_kernel(uint64_t remainder, const unsigned char* bytes, size_t count) {
  return static_cast<Word>(~Function(static_cast<Word>(~remainder), bytes, count));
}

uint64_t iscsi_kernel(uint64_t remainder, const unsigned char* bytes, size_t count) {
  return crc32_iscsi(const_cast<unsigned char*>(bytes), static_cast<int>(count), static_cast<uint32_t>(remainder));
}

uint64_t t10dif_kernel(uint64_t remainder, const unsigned char* bytes, size_t count) {
  return crc16_t10dif(static_cast<uint16_t>(remainder), bytes, count);
}

auto kernel_for(const CrcParameters& crc) -> decltype(&iscsi_kernel) {
  const auto is = [&](int width, uint64_t poly) { return crc.width == width && crc.poly == poly; };
  if (is(16, 0x8bb7) && !crc.refin) return t10dif_kernel;
  if (is(32, 0x1edc6f41) && crc.refin) return iscsi_kernel;
  if (is(32, 0x04c11db7))
    return crc.refin ? inverting_kernel<uint32_t, crc32_gzip_refl> : inverting_kernel<uint32_t, crc32_ieee>;
  if (is(64, 0x42f0e1eba9ea3693))
    return crc.refin ? inverting_kernel<uint64_t, crc64_ecma_refl> : inverting_kernel<uint64_t, crc64_ecma_norm>;
  if (is(64, 0x1b))
    return crc.refin ? inverting_kernel<uint64_t, crc64_iso_refl> : inverting_kernel<uint64_t, crc64_iso_norm>;
  if (is(64, 0xad93d23594c935a9))
    return crc.refin ? inverting_kernel<uint64_t, crc64_jones_refl> : inverting_kernel<uint64_t, crc64_jones_norm>;
  return nullptr;
}

}  // namespace

void check_crc(const CrcParameters& crc, const SourceLocation& location) {
  if (crc.width < 1 || crc.width > kMaxCrcWidth)
    throw InputError(location, fmt::format("a CRC cannot be {} bits wide", crc.width), "Give a width from 1 to 64.");
  for (const auto& [key, value] : {std::pair{"poly", crc.poly}, {"init", crc.init}, {"xorout", crc.xorout}}) {
    if (value <= low_bits(crc.width)) continue;
    throw InputError(location, fmt::format("{} {:#x} does not fit in {} bits", key, value, crc.width),
                     fmt::format("Give at most {:#x}; poly leaves out the top term.", low_bits(crc.width)));
  }
  if (crc.poly % 2 == 0)
    throw InputError(location, fmt::format("poly {:#x} is even, so the generator lacks the term 1", crc.poly),
                     "Write it unreflected and without the top term: x^8 + x^2 + x + 1 is 0x07.");
}

Crc::Crc(const CrcParameters& parameters) : parameters_(parameters), kernel_(kernel_for(parameters)), tables_(8) {
  const int width = parameters.width;
  // A state has the byte that leaves next at its low end, so that one loop serves both bit orders.
  const auto state_of = [&](uint64_t plain) { return to_state(parameters.refin ? reflect(plain, width) : plain); };
  uint64_t power = parameters.poly;
  for (auto& table : tables_) {
    for (int bit = 0; bit < 8; ++bit, power = times_x(power, parameters))
      table[parameters.refin ? 0x80U >> bit : 1U << bit] = state_of(power);
    for (size_t byte = 1; byte < table.size(); ++byte) {
      const size_t rest = byte & (byte - 1);
      table[byte] = table[rest] ^ table[byte ^ rest];
    }
  }
  start_ = state_ = state_of(parameters.init);
}

uint64_t Crc::to_state(uint64_t remainder) const {
  return parameters_.refin ? remainder : __builtin_bswap64(remainder << (64 - parameters_.width));
}

uint64_t Crc::to_remainder(uint64_t state) const {
  return parameters_.refin ? state : __builtin_bswap64(state) >> (64 - parameters_.width);
}

uint64_t Crc::advance(uint64_t state, std::string_view bytes) const {
  while (kernel_ != nullptr && bytes.size() >= kShortestForKernel) {
    const size_t count = std::min(bytes.size(), kLongestForKernel);
    state = to_state(kernel_(to_remainder(state), reinterpret_cast<const unsigned char*>(bytes.data()), count));
    bytes.remove_prefix(count);
  }
  for (; bytes.size() >= 8; bytes.remove_prefix(8)) {
    uint64_t word = 0;
    std::memcpy(&word, bytes.data(), 8);
    word ^= state;
    state = 0;
#pragma GCC unroll 8
    for (size_t i = 0; i < 8; ++i) state ^= tables_[7 - i][word >> (8 * i) & 0xff];
  }
  for (const char byte : bytes) state = tables_[0][(state ^ static_cast<unsigned char>(byte)) & 0xff] ^ state >> 8;
  return state;
}

uint64_t Crc::finish(uint64_t state) const {
  const uint64_t remainder = to_remainder(state);
  const bool same_order = parameters_.refin == parameters_.refout;
  return (same_order ? remainder : reflect(remainder, parameters_.width)) ^ parameters_.xorout;
}

}  // namespace linklab
