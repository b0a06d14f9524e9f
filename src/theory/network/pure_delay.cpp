#include "theory/network/pure_delay.h"

#include <algorithm>
#include <cmath>

#include "core/text/text.h"
#include "maths/special.h"
#include "theory/queues/wait_range.h"

namespace linklab {
namespace {

// If order is kept, a packet leaves only when its own delay D and those of all earlier packets have passed. With
// Poisson arrivals, P(delay <= x) = P(D <= x) exp(-rate E[max(D - x, 0)]).
PureDelay order_preserving_delay(const Distribution& distribution, Rate rate) {
  if (!std::isfinite(distribution.moment(2)))
    return {.inexact_reason = "a delay of infinite variance that keeps order has no finite mean"};
  const auto held_up = [distribution, rate](double x) { return -std::expm1(-rate.value * distribution.excess(x)); };
  const double scale = distribution.mean();
  const auto scaled = [&](double z) { return held_up(z * scale); };
  const double min = distribution.min() / scale;
  const double area = scale * (integrate(scaled, 0, min) + integrate(scaled, min, distribution.max() / scale));
  return {.mean = Seconds(area + held_up(0) / rate.value), .distribution = {[distribution, held_up](Seconds time) {
                                                             return 1 - (1 - distribution.survival(time.value)) *
                                                                            (1 - held_up(std::max(time.value, 0.0)));
                                                           }}};
}

// The same for evenly spaced arrivals, which are held back least. P(delay <= x) is the product of P(D <= x + k period)
// over all k, and an integral stands in for the distant factors.
Seconds periodic_order_preserving_delay(const Distribution& distribution, Rate rate) {
  constexpr int kFactors = 20;
  const double period = period_of(rate).value;
  const double scale = distribution.mean();
  const auto exceeds = [&](double z) {
    double within = std::exp(-rate.value * distribution.excess(z * scale + (kFactors - 0.5) * period));
    for (int k = 0; k < kFactors; ++k) within *= 1 - distribution.survival(z * scale + k * period);
    return 1 - within;
  };
  const double min = distribution.min() / scale;
  return Seconds(scale * (min + integrate(exceeds, min, distribution.max() / scale)));
}

// For other arrivals, the delay lies between that of even spacing and that of Poisson arrivals at the rate of a burst.
PureDelay approximate_order_preserving_delay(const Distribution& distribution, const Stream& stream) {
  const std::string reason = "a random delay holds packets back to keep their order";
  const auto poisson_at = [&](Rate rate) { return *order_preserving_delay(distribution, rate).mean; };
  const Seconds even = periodic_order_preserving_delay(distribution, stream.rate);
  const auto between = [&](double variability) {
    return even + (poisson_at(stream.rate) - even) * std::min(variability, 1.0);
  };
  WaitRange range{between(stream.min_variability), between(stream.variability), between(stream.max_variability)};
  if (stream.max_variability > 1 || stream.max_together > 1) {
    const double burst = std::min(stream.max_variability + stream.max_together - 2, 1e6);
    const Rate within_burst = stream.rate + Rate(burst / distribution.mean());
    range.high = poisson_at(std::min(within_burst, stream.peak.value_or(within_burst)));
  }
  if (!range.is_narrow(Seconds()))
    return {.inexact_reason = reason + ", and no approximation is reliable for this traffic"};
  return {.mean = range.best, .inexact_reason = reason};
}

}  // namespace

PureDelay pass_through_delay(const LinkSpec& link, const TimeDistribution& delay, Stream& stream) {
  const Distribution& distribution = delay.distribution;
  PureDelay result{.mean = delay.mean(), .distribution = DelayDistribution::of(distribution)};
  if (distribution.is_constant() || stream.rate.value == 0) return result;

  const Seconds min_gap = stream.batch > 1 ? Seconds() : stream.min_gap;
  const Seconds spread(distribution.max() - distribution.min());
  const bool holds_back = !link.reorder && spread > min_gap;
  if (holds_back) {
    result = order_preserving_delay(distribution, stream.rate);
    if (result.mean && !stream.is_poisson()) result = approximate_order_preserving_delay(distribution, stream);
  }
  if (link.impairments.duplicate > 0 && result.inexact_reason.empty())
    result.inexact_reason = "a duplicate has a random delay of its own";
  // The first copy to arrive counts, so the delay is lower by at most the share that is duplicated.
  if (link.impairments.duplicate > kMaxApproximationError * 0.8) result = {.inexact_reason = result.inexact_reason};
  stream.previous.reset();
  if (link.reorder && stream.is_poisson()) return result;

  stream = stream.irregular("the delay of " + in_quotes(link.name) + " varies");
  stream.min_gap = std::max(min_gap - spread, Seconds());
  // Packets that were held back leave together with the one that held them.
  const double overlap = std::min(stream.rate * delay.mean() * std::sqrt(distribution.variability()), 1e6);
  if (holds_back)
    stream.max_together += 2 * overlap * stream.max_variability + 2 * overlap * (1 + distribution.variability());
  stream.allow_variability(std::min(1.0, stream.max_variability + 2 * overlap));
  return result;
}

}  // namespace linklab
