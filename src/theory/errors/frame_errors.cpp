#include "theory/errors/frame_errors.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>
#include <vector>

#include "coding/crc/crc_distance.h"
#include "maths/dual_code.h"

namespace linklab {
namespace {

constexpr int kWidestExactCrc = 16;
// Well under a millisecond: an estimate needs only a bound on the distance.
constexpr uint64_t kQuickDistanceSteps = 100'000;
// An estimated share this far below the rejected one leaves its six digits alone.
constexpr double kNegligibleShare = 1e-7;

double chance_of_any_flip(uint64_t bits, double p) {
  return bits == 0 ? 0 : -std::expm1(static_cast<double>(bits) * std::log1p(-p));
}

double ways_to_choose(uint64_t n, uint64_t count) {
  double ways = 1;
  for (uint64_t i = 0; i < count; ++i) ways *= static_cast<double>(n - i) / static_cast<double>(i + 1);
  return ways;
}

double chance_of_errors(uint64_t n, uint64_t count, double p) {
  if (count > n) return 0;
  return ways_to_choose(n, count) * std::pow(p, count) * std::pow(1 - p, n - count);
}

// What the decoder makes of a run of blocks. Each chance is a sum of positive terms, so tiny ones stay accurate.
struct BlockFates {
  double clean = 1;
  double repaired = 0;
  double one_wrong = 0;
  double more_wrong = 0;
  double rejected = 0;

  double right() const { return clean + repaired; }
  double wrong() const { return one_wrong + more_wrong; }

  BlockFates then(const BlockFates& next) const {
    return {clean * next.clean, clean * next.repaired + repaired * next.right(),
            right() * next.one_wrong + one_wrong * next.right(),
            right() * next.more_wrong + one_wrong * next.wrong() + more_wrong * (next.right() + next.wrong()),
            rejected + (right() + wrong()) * next.rejected};
  }

  BlockFates times(uint64_t count) const {
    BlockFates run;
    for (BlockFates doubled = *this; count > 0; count /= 2, doubled = doubled.then(doubled)) {
      if (count % 2 == 1) run = run.then(doubled);
    }
    return run;
  }
};

// Two or more errors lead to a wrong codeword, unless their syndrome points to no bit that was sent.
BlockFates hamming_block(const CodeSpec& code, uint64_t data_bits, double p) {
  std::vector<uint16_t> columns = hamming_columns(code.n, code.k);
  columns.resize(data_bits);
  for (uint32_t i = 0; i < code.n - code.k; ++i) columns.push_back(static_cast<uint16_t>(1U << i));
  // The chance of each syndrome together with two or more errors among the bits so far.
  std::vector<double> several(size_t{1} << (code.n - code.k));
  std::vector<double> next(several.size());
  for (size_t bit = 1; bit < columns.size(); ++bit) {
    for (size_t s = 0; s < several.size(); ++s) next[s] = (1 - p) * several[s] + p * several[s ^ columns[bit]];
    const double pair = p * p * std::pow(1 - p, bit - 1);
    for (size_t earlier = 0; earlier < bit; ++earlier) next[columns[earlier] ^ columns[bit]] += pair;
    several.swap(next);
  }
  BlockFates block{chance_of_errors(columns.size(), 0, p), chance_of_errors(columns.size(), 1, p)};
  columns.push_back(0);
  for (const uint16_t column : columns) block.one_wrong += std::exchange(several[column], 0);
  for (const double chance : several) block.rejected += chance;
  return block;
}

// The chance that more errors than the code corrects land near another codeword, taking their values as uniform.
double miscorrection_chance(uint64_t length, uint64_t checks, uint64_t errors) {
  const uint64_t reach = checks / 2;
  if (errors + reach <= checks) return 0;
  if (errors + reach == checks + 1)
    return ways_to_choose(length - errors, reach) * std::pow(255, 1 - static_cast<double>(errors));
  // The share of all syndromes that the decoder accepts, summed from the largest term so that nothing overflows.
  double term = ways_to_choose(length, reach) * std::pow(255.0 / 256, reach) *
                std::pow(256, -static_cast<double>(checks - reach));
  double share = term;
  for (uint64_t i = reach; i > 0; --i)
    share += term *= static_cast<double>(i) / (255 * static_cast<double>(length - i + 1));
  return share;
}

BlockFates reed_solomon_block(const CodeSpec& code, uint64_t data_bytes, double p) {
  const uint64_t checks = code.n - code.k;
  const uint64_t length = data_bytes + checks;
  const double byte_error_rate = chance_of_any_flip(8, p);
  BlockFates block{chance_of_errors(length, 0, byte_error_rate)};
  for (uint64_t errors = 1; errors <= length; ++errors) {
    const double chance = chance_of_errors(length, errors, byte_error_rate);
    if (errors <= checks / 2) {
      block.repaired += chance;
      continue;
    }
    const double fooled = miscorrection_chance(length, checks, errors);
    block.one_wrong += chance * fooled;
    block.rejected += chance * (1 - fooled);
  }
  return block;
}

FrameFates fec_fates(const CodeSpec& code, uint64_t payload_bytes, double p) {
  const bool is_hamming = code.fec == CodeSpec::Fec::kHamming;
  const uint64_t symbol_bits = is_hamming ? 1 : 8;
  const uint64_t symbols = (code.data_bits(payload_bytes) + symbol_bits - 1) / symbol_bits;
  const auto block = is_hamming ? hamming_block : reed_solomon_block;
  BlockFates all;
  if (symbols >= code.k) all = block(code, code.k, p).times(symbols / code.k);
  if (symbols % code.k != 0) all = all.then(block(code, symbols % code.k, p));

  double undetected = all.wrong();
  if (code.crc) {
    // One wrong block that is no longer than the CRC is a burst, and always caught. The rest is taken as random.
    const bool is_burst = code.k * symbol_bits <= static_cast<uint64_t>(code.crc->width);
    const auto guard_bits = static_cast<int>(symbols * symbol_bits - 8 * payload_bytes);
    undetected = payload_bytes == 0 ? 0 : std::ldexp(is_burst ? all.more_wrong : all.wrong(), -guard_bits);
  }
  return {.corrected = all.repaired,
          .undetected = undetected,
          .rejected = all.rejected + (all.wrong() - undetected),
          .undetected_exact = is_hamming && !code.crc};
}

// Column i of the parity-check matrix is x^i modulo the generator, and these repeat.
std::vector<int64_t> crc_column_counts(const CrcParameters& crc, uint64_t bits) {
  std::vector<uint64_t> cycle = {1};
  while (cycle.size() < bits && times_x(cycle.back(), crc) != 1) cycle.push_back(times_x(cycle.back(), crc));
  std::vector<int64_t> counts(size_t{1} << crc.width);
  for (size_t i = 0; i < cycle.size(); ++i)
    counts[cycle[i]] += static_cast<int64_t>((bits - i + cycle.size() - 1) / cycle.size());
  return counts;
}

// Of the patterns at least as heavy as the code's distance, one in 2^width is taken to be a codeword.
double estimate_crc_misses(const CrcParameters& crc, uint64_t data_bits, double p) {
  const uint64_t bits = data_bits + static_cast<uint64_t>(crc.width);
  const auto distance = static_cast<uint64_t>(crc_distance(crc, data_bits, kQuickDistanceSteps).at_least);
  double heavy = 0;
  if (static_cast<double>(bits) * p > static_cast<double>(distance) + 4) {
    heavy = 1;
    for (uint64_t errors = 0; errors < distance; ++errors) heavy -= std::min(1.0, chance_of_errors(bits, errors, p));
    return std::ldexp(heavy, -crc.width);
  }
  // A generator of even weight has only even codewords, and so twice as many of those.
  const uint64_t step = std::popcount(crc.poly) % 2 == 1 ? 2 : 1;
  double chance = chance_of_errors(bits, distance, p);
  for (uint64_t errors = distance; errors <= bits && chance > heavy * 1e-12; ++errors) {
    if (errors % step == 0) heavy += static_cast<double>(step) * chance;
    chance *= static_cast<double>(bits - errors) / static_cast<double>(errors + 1) * p / (1 - p);
  }
  return std::ldexp(heavy, -crc.width);
}

FrameFates crc_fates(const CrcParameters& crc, uint64_t payload_bytes, double p) {
  const uint64_t bits = 8 * payload_bytes + static_cast<uint64_t>(crc.width);
  FrameFates fates;
  if (payload_bytes > 0) {
    fates.undetected_exact = crc.width <= kWidestExactCrc;
    fates.undetected = fates.undetected_exact ? chance_of_codeword(crc_column_counts(crc, bits), p)
                                              : estimate_crc_misses(crc, 8 * payload_bytes, p);
  }
  fates.rejected = std::max(0.0, chance_of_any_flip(bits, p) - fates.undetected);
  return fates;
}

}  // namespace

FrameFates predict_frame_fates(const CodeSpec& code, uint64_t payload_bytes, double bit_error_rate) {
  if (bit_error_rate <= 0) return {};
  const double corrupted = chance_of_any_flip(code.frame_bits(payload_bytes), bit_error_rate);
  if (code.is_plain()) return {.corrupted = corrupted, .undetected = corrupted};
  FrameFates fates = code.fec == CodeSpec::Fec::kNone ? crc_fates(*code.crc, payload_bytes, bit_error_rate)
                                                      : fec_fates(code, payload_bytes, bit_error_rate);
  fates.corrupted = corrupted;
  fates.exact = fates.undetected_exact || fates.undetected <= kNegligibleShare * fates.rejected;
  return fates;
}

}  // namespace linklab
