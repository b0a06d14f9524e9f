#include "model/impairment/netem_delay.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace linklab {
namespace {

// netem's tables hold multiples of the jitter, in a format that ends at 4.
constexpr double kTableLimit = 4;

// The value of netem's `pareto` table that is exceeded with that probability. The table is a Pareto distribution of
// shape 3, centred and scaled by 4/3. Cutting its tail leaves a standard deviation of 0.82.
double pareto_quantile(double tail) { return std::min((1 / std::cbrt(tail) - 1.5) * 4 / 3, kTableLimit); }

}  // namespace

bool NetemDelay::reorders(const Netem& netem) {
  if (++since_reordering_ < netem.gap || !reorderings_.happens(netem.reorder)) return false;
  since_reordering_ = 0;
  return true;
}

Seconds NetemDelay::draw(const Netem& netem) {
  // Repeating the previous draw with this probability gives that correlation, and leaves the distribution unchanged.
  if (!jitter_ || !jitters_.chance(netem.jitter_correlation))
    jitter_ = draw_jitter(netem.jitter_distribution, jitters_);
  return std::max(Seconds(), *netem.delay + netem.jitter * *jitter_);
}

double draw_jitter(JitterShape shape, Random& random) {
  if (shape == JitterShape::kUniform) return 2 * random.uniform() - 1;
  if (shape == JitterShape::kNormal) return random.normal();
  if (shape == JitterShape::kPareto) return pareto_quantile(std::exp(-random.exponential()));
  // The `paretonormal` table mixes the two values of the same rank, and not two independent draws.
  const double normal = std::clamp(random.normal(), -kTableLimit, kTableLimit);
  return (normal + 3 * pareto_quantile(std::erfc(normal / std::numbers::sqrt2) / 2)) / 4;
}

}  // namespace linklab
