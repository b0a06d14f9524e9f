#include "coding/crc/long_division.h"

#include <fmt/format.h>

namespace linklab {
namespace {

void add_bits(std::string& sum, size_t column, std::string_view bits) {
  for (const char bit : bits) {
    sum[column] = sum[column] == bit ? '0' : '1';
    ++column;
  }
}

}  // namespace

std::string message_bits(std::string_view bytes, const CrcParameters& crc) {
  std::string bits;
  for (const char c : bytes) {
    const uint64_t byte = static_cast<unsigned char>(c);
    bits += fmt::format("{:08b}", crc.refin ? reflect(byte, 8) : byte);
  }
  return bits;
}

LongDivision divide(std::string_view message, const CrcParameters& crc) {
  LongDivision division;
  division.generator = fmt::format("1{:0{}b}", crc.poly, crc.width);
  std::string rest = std::string(message).append(static_cast<size_t>(crc.width), '0');
  add_bits(rest, 0, fmt::format("{:0{}b}", crc.init, crc.width));
  division.dividend = rest;
  for (size_t column = 0; column < message.size(); ++column) {
    division.quotient += rest[column];
    if (rest[column] == '0') continue;
    add_bits(rest, column, division.generator);
    division.steps.push_back({column, rest});
  }
  division.remainder = rest.substr(message.size());
  const uint64_t remainder = std::stoull(division.remainder, nullptr, 2);
  division.checksum = (crc.refout ? reflect(remainder, crc.width) : remainder) ^ crc.xorout;
  return division;
}

std::string generator_text(const CrcParameters& crc) {
  std::string text;
  for (int power = crc.width; power > 0; --power) {
    if (power == crc.width || (crc.poly >> power & 1) != 0) text += power == 1 ? "x + " : fmt::format("x^{} + ", power);
  }
  return text + "1";
}

}  // namespace linklab
