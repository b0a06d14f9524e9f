#include "model/impairment/netem_delay.h"

#include <algorithm>
#include <cmath>

namespace linklab {
namespace {

// A Pareto distribution of shape 3 with its far tail cut off, as in netem's table, scaled to mean 0 and deviation 1.
double standard_pareto(Random& random) {
  constexpr double kCut = 4.5;
  constexpr double kMean = 1.5 - 1 / (2 * kCut * kCut);
  constexpr double kVariance = 3 - 2 / kCut - kMean * kMean;
  return (std::min(std::exp(random.exponential() / 3), kCut) - kMean) / std::sqrt(kVariance);
}

}  // namespace

std::optional<Seconds> NetemDelay::draw(const Netem& netem) {
  if (++since_reordering_ >= netem.gap && reorderings_.happens(netem.reorder)) {
    since_reordering_ = 0;
    return std::nullopt;
  }
  // Repeating the previous draw with this probability gives that correlation, and leaves the distribution unchanged.
  if (!jitter_ || !jitters_.chance(netem.jitter_correlation)) jitter_ = draw_jitter(netem.jitter_distribution);
  return std::max(Seconds(), *netem.delay + netem.jitter * *jitter_);
}

double NetemDelay::draw_jitter(Netem::Jitter distribution) {
  if (distribution == Netem::Jitter::kUniform) return 2 * jitters_.uniform() - 1;
  if (distribution == Netem::Jitter::kNormal) return jitters_.normal();
  const double pareto = standard_pareto(jitters_);
  return distribution == Netem::Jitter::kPareto ? pareto : (jitters_.normal() + 3 * pareto) / std::sqrt(10);
}

}  // namespace linklab
