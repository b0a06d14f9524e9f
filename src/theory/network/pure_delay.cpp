#include "theory/network/pure_delay.h"

#include <cmath>

#include "core/text/text.h"
#include "maths/special.h"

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

}  // namespace

PureDelay pass_through_delay(const LinkSpec& link, const TimeDistribution& delay, Stream& stream) {
  PureDelay result{.mean = delay.mean(), .distribution = DelayDistribution::of(delay.distribution)};
  if (!delay.distribution.is_constant() && link.impairments.duplicate > 0)
    result.inexact_reason = "a duplicate may overtake its original";
  if (delay.distribution.is_constant() || stream.rate.value == 0 || (link.reorder && stream.is_poisson()))
    return result;

  const Seconds min_gap = stream.batch > 1 ? Seconds() : stream.min_gap;
  const Seconds spread(delay.distribution.max() - delay.distribution.min());
  if (!link.reorder && spread > min_gap) {
    result = order_preserving_delay(delay.distribution, stream.rate);
    if (result.inexact_reason.empty() && (!stream.is_poisson() || link.impairments.duplicate > 0))
      result.inexact_reason = "a random delay holds packets back to keep their order";
  }
  stream = stream.irregular("the delay of " + in_quotes(link.name) + " varies");
  stream.min_gap = std::max(min_gap - spread, Seconds());
  return result;
}

}  // namespace linklab
