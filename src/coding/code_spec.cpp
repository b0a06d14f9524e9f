#include "coding/code_spec.h"

#include <fmt/format.h>

#include <bit>

namespace linklab {
namespace {

void check_hamming(const CodeSpec& code, const SourceLocation& location) {
  std::string sizes;
  for (uint32_t r = 2; r <= 10; ++r) {
    const uint32_t n = (1U << r) - 1;
    if ((code.n == n || code.n == n + 1) && code.k == n - r) return;
    sizes += fmt::format("({}, {}), ", n, n - r);
  }
  throw InputError(location, fmt::format("there is no Hamming code with n = {} and k = {}", code.n, code.k),
                   "For (n, k) use " + sizes + "or one of these with n + 1, which also detects double errors.");
}

}  // namespace

uint64_t CodeSpec::frame_bits(uint64_t payload_bytes) const {
  const uint64_t bits = data_bits(payload_bytes);
  if (fec == Fec::kNone) return bits;
  const uint64_t symbol_bits = fec == Fec::kHamming ? 1 : 8;
  const uint64_t symbols = fec == Fec::kHamming ? bits : (bits + 7) / 8;
  return symbol_bits * (symbols + (symbols + k - 1) / k * (n - k));
}

void check_code(const CodeSpec& code, const SourceLocation& location) {
  if (code.crc) check_crc(*code.crc, location);
  if (code.fec == CodeSpec::Fec::kHamming) check_hamming(code, location);
  if (code.fec == CodeSpec::Fec::kReedSolomon && (code.k < 1 || code.k >= code.n || code.n > 255))
    throw InputError(location, fmt::format("there is no Reed-Solomon code with n = {} and k = {}", code.n, code.k),
                     "Give bytes with 1 <= k < n <= 255, such as n: 255, k: 223.");
}

std::vector<uint16_t> hamming_columns(uint32_t n, uint32_t k) {
  // The extended code's last check bit gives every column an odd weight, so that a double error never looks like a
  // single one.
  const uint32_t extra_bit = std::has_single_bit(n) ? n : 0;
  std::vector<uint16_t> columns;
  for (uint32_t column = 3; columns.size() < k; ++column) {
    if (std::has_single_bit(column)) continue;
    columns.push_back(static_cast<uint16_t>(std::popcount(column) % 2 == 0 ? column | extra_bit : column));
  }
  return columns;
}

}  // namespace linklab
