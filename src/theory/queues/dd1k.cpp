// D/D/1/K under overload: periodic arrivals that come faster than their constant transmission time.

#include <cmath>
#include <numeric>
#include <optional>

#include "theory/link_load.h"

namespace linklab {

// Once the buffer has filled, only the first arrival at or after each departure gets in. It would stay for K
// transmissions, less the time by which it follows that departure. That lag takes evenly spaced values below one
// period, each equally often, and their spacing is the greatest common divisor of the two times.
std::optional<Solution> solve_dd1k(const LinkLoad& offered) {
  const QueueSpec& queueing = offered.link->queueing;
  if (!offered.stream.is_periodic() || offered.stream.batch > 1 || !offered.is_constant() || queueing.servers > 1 ||
      !queueing.is_limited() || queueing.buffer_size || offered.load() <= 1)
    return std::nullopt;
  const Seconds period(offered.stream.gaps->mean());
  const Seconds service = offered.mean_transmission();
  const Seconds tick = to_seconds(Time(1));
  // Other times are rounded, and then an arrival that ties with a departure may come on either side of it.
  const bool is_whole = is_whole_nanoseconds(period) && is_whole_nanoseconds(service);
  Solution solution{{.wait_probability = 0, .visits = offered.visits_waiting(Seconds())}};
  LinkPrediction& link = solution.link;
  if (queueing.buffer_packets == 0) {
    const double periods = std::ceil((service - tick / 2) / period);
    if (!is_whole && std::abs((period * std::round(service / period) - service).value) < 2 * tick.value)
      return std::nullopt;
    for (VisitPrediction& visit : link.visits) {
      visit.carried = 1 / periods;
      visit.distribution = DelayDistribution::of(Distribution::constant(service.value));
    }
    return solution;
  }
  const auto places = static_cast<double>(queueing.buffer_packets);
  const Seconds spacing =
      is_whole ? to_seconds(Time(std::gcd(to_time(period).count(), to_time(service).count()))) : Seconds();
  link.visits = offered.visits_waiting(service * places - (period - spacing) / 2);
  for (VisitPrediction& visit : link.visits) visit.carried = period / service;
  link.wait_probability = 1;
  link.utilization = 1;
  // The buffer has to fill, and the lag has to go through its values.
  const double off_beat = std::abs(std::remainder(service / period, 1));
  link.relaxation_packets = places / (offered.load() - 1) + (off_beat > 1e-9 ? 1 / off_beat : 0);
  if (!is_whole) link.inexact_reason = "the times are not whole nanoseconds, so rounding decides which packets get in";
  return solution;
}

}  // namespace linklab
