#include "theory/pure_delay.h"

#include <cmath>

#include "core/text.h"
#include "maths/special.h"

namespace linklab {
namespace {

// Where order is kept, a packet leaves when it and all before it are due. With Poisson arrivals,
// P(delay <= x) = F(x) exp(-rate E[max(D - x, 0)]).
PureDelay held_in_order(const Distribution& law, Rate rate) {
  if (!std::isfinite(law.moment(2)))
    return {.doubt = "a delay of infinite variance that keeps order has no finite mean"};
  const auto held_up = [law, rate](double x) { return -std::expm1(-rate.value * law.excess(x)); };
  const double scale = law.mean();
  const auto scaled = [&](double z) { return held_up(z * scale); };
  const double least = law.least() / scale;
  const double area = scale * (integrate(scaled, 0, least) + integrate(scaled, least, law.most() / scale));
  return {.mean = Seconds(area + held_up(0) / rate.value), .law = {[law, held_up](Seconds time) {
                                                             return 1 - (1 - law.survival(time.value)) *
                                                                            (1 - held_up(std::max(time.value, 0.0)));
                                                           }}};
}

}  // namespace

PureDelay pass_through_delay(const LinkSpec& link, const TimeDistribution& delay, Stream& stream) {
  PureDelay result{.mean = delay.mean(), .law = DelayLaw::of(delay.law)};
  if (!delay.law.is_constant() && link.faults.duplicate > 0) result.doubt = "duplicates race their originals";
  if (delay.law.is_constant() || stream.rate.value == 0 || (link.reorder && stream.is_poisson())) return result;

  const Seconds least_gap = stream.batch > 1 ? Seconds() : stream.least_gap;
  const Seconds spread(delay.law.most() - delay.law.least());
  if (!link.reorder && spread > least_gap) {
    result = held_in_order(delay.law, stream.rate);
    if (result.doubt.empty() && (!stream.is_poisson() || link.faults.duplicate > 0))
      result.doubt = "a random delay holds packets back to keep their order";
  }
  stream = stream.irregular("the delay of " + in_quotes(link.name) + " varies");
  stream.least_gap = std::max(least_gap - spread, Seconds());
  return result;
}

}  // namespace linklab
