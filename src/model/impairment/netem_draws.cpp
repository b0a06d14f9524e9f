#include "model/impairment/netem_draws.h"

#include <cmath>

#include "coding/frame_code.h"

namespace linklab {
namespace {

// Shape 3 with its far tail cut off, as in netem's table, then brought to mean 0 and deviation 1.
double standard_pareto(Random& random) {
  constexpr double kCut = 4.5;
  constexpr double kMean = 1.5 - 1 / (2 * kCut * kCut);
  constexpr double kVariance = 3 - 2 / kCut - kMean * kMean;
  return (std::min(std::exp(random.exponential() / 3), kCut) - kMean) / std::sqrt(kVariance);
}

}  // namespace

NetemDraws::NetemDraws(const Netem& netem, uint64_t seed, std::string_view link)
    : netem_(netem),
      losses_{netem.loss, Random(seed, link, "netem loss")},
      duplicates_{netem.duplicate, Random(seed, link, "netem duplicate")},
      corruptions_{netem.corrupt, Random(seed, link, "netem corrupt")},
      reorderings_{netem.reorder, Random(seed, link, "netem reorder")},
      jitters_(seed, link, "netem jitter") {}

bool NetemDraws::Odds::hits() {
  if (odds.chance == 0) return false;
  number = std::lerp(random.uniform(), number, odds.smoothing);
  return number < odds.chance;
}

bool NetemDraws::loses() {
  if (!netem_.loss_states) return losses_.hits();
  const auto& moves = netem_.loss_states->moves[state_];
  double number = losses_.random.uniform();
  for (size_t next = 0; next < moves.size() && number >= 0; ++next) {
    number -= moves[next];
    if (number < 0) state_ = next;
  }
  return losses_.random.chance(netem_.loss_states->loss[state_]);
}

void NetemDraws::maybe_corrupt(Packet& packet) {
  if (!corruptions_.hits()) return;
  // Drawn even for an empty packet, so that sizes do not change which packets are hit.
  const uint32_t bit = corruptions_.random.below(packet.frame_bits);
  if (packet.frame_bits == 0) return;
  flip_bit(packet.payload, bit);
  packet.damaged = true;
}

std::optional<Seconds> NetemDraws::delay() {
  if (++since_reordering_ >= netem_.gap && reorderings_.hits()) {
    since_reordering_ = 0;
    return std::nullopt;
  }
  // Keeping the last draw now and then gives that correlation and leaves the law as it is.
  if (!jitter_ || !jitters_.chance(netem_.jitter_correlation)) jitter_ = draw_jitter();
  return std::max(Seconds(), *netem_.delay + netem_.jitter * *jitter_);
}

double NetemDraws::draw_jitter() {
  if (netem_.jitter_distribution == Netem::Jitter::kUniform) return 2 * jitters_.uniform() - 1;
  if (netem_.jitter_distribution == Netem::Jitter::kNormal) return jitters_.normal();
  const double pareto = standard_pareto(jitters_);
  return netem_.jitter_distribution == Netem::Jitter::kPareto ? pareto
                                                              : (jitters_.normal() + 3 * pareto) / std::sqrt(10);
}

}  // namespace linklab
