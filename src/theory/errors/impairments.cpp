#include "theory/errors/impairments.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "theory/errors/frame_errors.h"

namespace linklab {
namespace {

double share_of_bad(const GilbertElliott& chain) {
  return chain.to_bad > 0 ? chain.to_bad / (chain.to_bad + chain.to_good) : 0;
}

// The payload lengths that occur, in bytes.
std::vector<Distribution::Branch> payload_lengths(const SenderSpec& sender) {
  const Distribution& sizes = sender.size.distribution;
  std::vector<Distribution::Branch> lengths;
  const uint64_t longest = sender.payload_bytes(Bits(sizes.max()));
  double left = 1;
  for (uint64_t length = sender.payload_bytes(Bits(sizes.min())); length <= longest && left > 1e-12; ++length) {
    const double longer = length < longest ? sizes.survival(8.0 * static_cast<double>(length)) : 0;
    if (longer < left) lengths.push_back({left - longer, static_cast<double>(length)});
    left = longer;
  }
  return lengths;
}

// Merges neighbouring lengths, so that about 200 remain at most.
std::vector<Distribution::Branch> coarsen(const std::vector<Distribution::Branch>& lengths) {
  std::vector<Distribution::Branch> groups = {{}};
  for (const auto& [probability, length] : lengths) {
    if (groups.back().probability >= 0.005) groups.emplace_back();
    groups.back() = {groups.back().probability + probability, groups.back().value + probability * length};
  }
  for (auto& [probability, length] : groups) length = std::round(length / probability);
  return groups;
}

}  // namespace

double mean_loss(const GilbertElliott& chain) {
  return std::lerp(chain.when_good, chain.when_bad, share_of_bad(chain));
}

// The mean length is the rate of losses divided by the rate at which bursts end. A burst ends with a loss that is
// followed by a success.
std::optional<double> mean_loss_burst(const GilbertElliott& chain) {
  const double bad = share_of_bad(chain);
  const double after_good = 1 - std::lerp(chain.when_good, chain.when_bad, chain.to_bad);
  const double after_bad = 1 - std::lerp(chain.when_bad, chain.when_good, chain.to_good);
  const double ends = (1 - bad) * chain.when_good * after_good + bad * chain.when_bad * after_bad;
  return ends > 0 ? std::optional(mean_loss(chain) / ends) : std::nullopt;
}

bool is_memoryless(const GilbertElliott& chain) { return chain.to_bad == 0 || chain.when_bad == chain.when_good; }

FramePrediction predict_frames(const SenderSpec& sender, double bit_error_rate) {
  FramePrediction frames{.intact_size = sender.size.mean()};
  if (bit_error_rate == 0) return frames;
  const auto lengths = payload_lengths(sender);
  constexpr size_t kMaxLengths = 200;
  const bool one_by_one = lengths.size() <= kMaxLengths;
  double wrong_bytes = 0;
  double all_bytes = 0;
  for (const auto& [probability, length] : one_by_one ? lengths : coarsen(lengths)) {
    const FrameOutcomes outcomes = predict_frame_outcomes(sender.code, static_cast<uint64_t>(length), bit_error_rate);
    frames.corrected += probability * outcomes.corrected;
    frames.undetected += probability * outcomes.undetected;
    frames.rejected += probability * outcomes.rejected;
    frames.exact = frames.exact && outcomes.exact && one_by_one;
    frames.undetected_exact = frames.undetected_exact && outcomes.undetected_exact && one_by_one;
    wrong_bytes += probability * length * (outcomes.rejected + outcomes.undetected);
    all_bytes += probability * length;
  }
  for (const auto& [probability, length] : lengths) {
    const auto bits = static_cast<double>(sender.code.frame_bits(static_cast<uint64_t>(length)));
    if (bits > 0) frames.corrupted += probability * -std::expm1(bits * std::log1p(-bit_error_rate));
  }
  if (all_bytes > 0) frames.intact_size = frames.intact_size * (1 - wrong_bytes / all_bytes);
  // Without error correction, a damaged frame is either rejected or undetected, and one of the two shares is
  // negligible.
  if (!one_by_one && sender.code.fec == CodeSpec::Fec::kNone) {
    if (!sender.code.crc) frames.undetected = frames.corrupted;
    frames.rejected = std::max(0.0, frames.corrupted - frames.undetected - frames.corrected);
    frames.undetected_exact = !sender.code.crc;
    frames.exact = !sender.code.crc || frames.undetected < 1e-4 * frames.corrupted;
  }
  return frames;
}

}  // namespace linklab
