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
// This takes well under a millisecond. An estimate needs only a lower bound on the Hamming distance.
constexpr uint64_t kQuickDistanceSteps = 100'000;
// An estimated undetected share this far below the rejected share does not affect the first six digits of the latter.
constexpr double kNegligibleShare = 1e-7;

double probability_of_any_flip(uint64_t bits, double p) {
  return bits == 0 ? 0 : -std::expm1(static_cast<double>(bits) * std::log1p(-p));
}

double binomial_coefficient(uint64_t n, uint64_t count) {
  double ways = 1;
  for (uint64_t i = 0; i < count; ++i) ways *= static_cast<double>(n - i) / static_cast<double>(i + 1);
  return ways;
}

double probability_of_errors(uint64_t n, uint64_t count, double p) {
  if (count > n) return 0;
  return binomial_coefficient(n, count) * std::pow(p, count) * std::pow(1 - p, n - count);
}

// The outcomes of decoding a sequence of blocks. Each probability is a sum of positive terms, so tiny ones stay
// accurate.
struct BlockOutcomes {
  double clean = 1;
  double repaired = 0;
  double one_wrong = 0;
  double more_wrong = 0;
  double rejected = 0;

  double right() const { return clean + repaired; }
  double wrong() const { return one_wrong + more_wrong; }

  BlockOutcomes then(const BlockOutcomes& next) const {
    return {clean * next.clean, clean * next.repaired + repaired * next.right(),
            right() * next.one_wrong + one_wrong * next.right(),
            right() * next.more_wrong + one_wrong * next.wrong() + more_wrong * (next.right() + next.wrong()),
            rejected + (right() + wrong()) * next.rejected};
  }

  BlockOutcomes times(uint64_t count) const {
    BlockOutcomes run;
    for (BlockOutcomes doubled = *this; count > 0; count /= 2, doubled = doubled.then(doubled)) {
      if (count % 2 == 1) run = run.then(doubled);
    }
    return run;
  }
};

// Two or more errors lead to a wrong codeword, unless their syndrome points to no bit that was sent.
BlockOutcomes hamming_block(const CodeSpec& code, uint64_t data_bits, double p) {
  std::vector<uint16_t> columns = hamming_columns(code.n, code.k);
  columns.resize(data_bits);
  for (uint32_t i = 0; i < code.n - code.k; ++i) columns.push_back(static_cast<uint16_t>(1U << i));
  // The probability of each syndrome jointly with two or more errors among the bits so far.
  std::vector<double> several(size_t{1} << (code.n - code.k));
  std::vector<double> next(several.size());
  for (size_t bit = 1; bit < columns.size(); ++bit) {
    for (size_t s = 0; s < several.size(); ++s) next[s] = (1 - p) * several[s] + p * several[s ^ columns[bit]];
    const double pair = p * p * std::pow(1 - p, bit - 1);
    for (size_t earlier = 0; earlier < bit; ++earlier) next[columns[earlier] ^ columns[bit]] += pair;
    several.swap(next);
  }
  BlockOutcomes block{probability_of_errors(columns.size(), 0, p), probability_of_errors(columns.size(), 1, p)};
  columns.push_back(0);
  for (const uint16_t column : columns) block.one_wrong += std::exchange(several[column], 0);
  for (const double probability : several) block.rejected += probability;
  return block;
}

// The probability that more errors than the code corrects are decoded to another codeword, assuming uniformly random
// error values.
double miscorrection_probability(uint64_t length, uint64_t checks, uint64_t errors) {
  const uint64_t reach = checks / 2;
  if (errors + reach <= checks) return 0;
  if (errors + reach == checks + 1)
    return binomial_coefficient(length - errors, reach) * std::pow(255, 1 - static_cast<double>(errors));
  // The share of all syndromes that the decoder accepts, summed from the largest term so that nothing overflows.
  double term = binomial_coefficient(length, reach) * std::pow(255.0 / 256, reach) *
                std::pow(256, -static_cast<double>(checks - reach));
  double share = term;
  for (uint64_t i = reach; i > 0; --i)
    share += term *= static_cast<double>(i) / (255 * static_cast<double>(length - i + 1));
  return share;
}

BlockOutcomes reed_solomon_block(const CodeSpec& code, uint64_t data_bytes, double p) {
  const uint64_t checks = code.n - code.k;
  const uint64_t length = data_bytes + checks;
  const double byte_error_rate = probability_of_any_flip(8, p);
  BlockOutcomes block{probability_of_errors(length, 0, byte_error_rate)};
  for (uint64_t errors = 1; errors <= length; ++errors) {
    const double probability = probability_of_errors(length, errors, byte_error_rate);
    if (errors <= checks / 2) {
      block.repaired += probability;
      continue;
    }
    const double miscorrected = miscorrection_probability(length, checks, errors);
    block.one_wrong += probability * miscorrected;
    block.rejected += probability * (1 - miscorrected);
  }
  return block;
}

FrameOutcomes fec_outcomes(const CodeSpec& code, uint64_t payload_bytes, double p) {
  const bool is_hamming = code.fec == CodeSpec::Fec::kHamming;
  const uint64_t symbol_bits = is_hamming ? 1 : 8;
  const uint64_t symbols = (code.data_bits(payload_bytes) + symbol_bits - 1) / symbol_bits;
  const auto block = is_hamming ? hamming_block : reed_solomon_block;
  BlockOutcomes all;
  if (symbols >= code.k) all = block(code, code.k, p).times(symbols / code.k);
  if (symbols % code.k != 0) all = all.then(block(code, symbols % code.k, p));

  double undetected = all.wrong();
  if (code.crc) {
    // A single wrong block that is no longer than the CRC is a burst error, which the CRC always detects. Other errors
    // are treated as random.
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

// Assumes that one in 2^width of the error patterns whose weight is at least the code's Hamming distance is a codeword.
double estimate_crc_misses(const CrcParameters& crc, uint64_t data_bits, double p) {
  const uint64_t bits = data_bits + static_cast<uint64_t>(crc.width);
  const auto distance = static_cast<uint64_t>(crc_distance(crc, data_bits, kQuickDistanceSteps).at_least);
  double heavy = 0;
  if (static_cast<double>(bits) * p > static_cast<double>(distance) + 4) {
    heavy = 1;
    for (uint64_t errors = 0; errors < distance; ++errors)
      heavy -= std::min(1.0, probability_of_errors(bits, errors, p));
    return std::ldexp(heavy, -crc.width);
  }
  // A generator of even weight has only codewords of even weight, so those are twice as dense.
  const uint64_t step = std::popcount(crc.poly) % 2 == 1 ? 2 : 1;
  double probability = probability_of_errors(bits, distance, p);
  for (uint64_t errors = distance; errors <= bits && probability > heavy * 1e-12; ++errors) {
    if (errors % step == 0) heavy += static_cast<double>(step) * probability;
    probability *= static_cast<double>(bits - errors) / static_cast<double>(errors + 1) * p / (1 - p);
  }
  return std::ldexp(heavy, -crc.width);
}

FrameOutcomes crc_outcomes(const CrcParameters& crc, uint64_t payload_bytes, double p) {
  const uint64_t bits = 8 * payload_bytes + static_cast<uint64_t>(crc.width);
  FrameOutcomes outcomes;
  if (payload_bytes > 0) {
    outcomes.undetected_exact = crc.width <= kWidestExactCrc;
    outcomes.undetected = outcomes.undetected_exact ? codeword_probability(crc_column_counts(crc, bits), p)
                                                    : estimate_crc_misses(crc, 8 * payload_bytes, p);
  }
  outcomes.rejected = std::max(0.0, probability_of_any_flip(bits, p) - outcomes.undetected);
  return outcomes;
}

}  // namespace

FrameOutcomes predict_frame_outcomes(const CodeSpec& code, uint64_t payload_bytes, double bit_error_rate) {
  if (bit_error_rate <= 0) return {};
  const double corrupted = probability_of_any_flip(code.frame_bits(payload_bytes), bit_error_rate);
  if (code.is_plain()) return {.corrupted = corrupted, .undetected = corrupted};
  FrameOutcomes outcomes = code.fec == CodeSpec::Fec::kNone ? crc_outcomes(*code.crc, payload_bytes, bit_error_rate)
                                                            : fec_outcomes(code, payload_bytes, bit_error_rate);
  outcomes.corrupted = corrupted;
  outcomes.exact = outcomes.undetected_exact || outcomes.undetected <= kNegligibleShare * outcomes.rejected;
  return outcomes;
}

}  // namespace linklab
