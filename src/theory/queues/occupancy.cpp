#include <algorithm>
#include <cmath>

#include "theory/link_load.h"
#include "theory/queues/birth_death.h"
#include "theory/queues/occupancy.h"

namespace linklab {

Solution describe_occupancy(const LinkLoad& offered, const Occupancy& occupancy) {
  const QueueSpec& queueing = offered.link->queueing;
  const size_t places = occupancy.states.size() - (queueing.is_limited() ? 1 : 0);
  double admitted = occupancy.tail();
  double waits = admitted;
  double waiting = admitted / (1 - occupancy.tail_ratio);
  double busy = admitted * queueing.servers;
  for (size_t n = 0; n < occupancy.states.size(); ++n) {
    const double probability = occupancy.states[n];
    const size_t served = std::min<size_t>(n, queueing.servers);
    admitted += n < places ? probability : 0;
    waits += n < places && n >= queueing.servers ? probability : 0;
    waiting += probability * static_cast<double>(n - served);
    busy += probability * static_cast<double>(served);
  }
  if (!queueing.is_limited()) admitted = 1;
  const Rate carried = offered.stream.rate * admitted;
  Solution solution{{.inexact_reason = offered.why_not_poisson(),
                     .utilization = busy / queueing.servers,
                     .wait_probability = waits / admitted,
                     .blocking = queueing.is_limited() ? occupancy.states.back() : 0,
                     .states = list_states([&](size_t n) { return occupancy.at(n); }),
                     .visits = offered.visits_waiting(Seconds(waiting / carried.value))},
                    !queueing.is_limited()};
  for (VisitPrediction& visit : solution.link.visits) {
    visit.carried = admitted;
    if (!queueing.speeds.empty()) visit.transmission = Seconds(busy / carried.value);
  }
  // A finite queue relaxes at least as fast as a random walk crosses it.
  const double headroom =
      std::max(std::abs(1 - offered.load() / queueing.total_speed()), 3.0 / static_cast<double>(queueing.capacity()));
  solution.link.relaxation_packets = busy + (waits > 1e-6 ? 2 / (headroom * headroom) : 0);
  return solution;
}

Occupancy equal_servers(const LinkLoad& offered) {
  const QueueSpec& queueing = offered.link->queueing;
  const double load = offered.load();
  const auto ratio = [&](size_t n) { return load / static_cast<double>(std::min<size_t>(n, queueing.servers)); };
  // Servers far beyond the offered load are practically never used, so their states are left out.
  const auto ever_used = static_cast<size_t>(std::min<double>(queueing.servers, load + 40 * std::sqrt(load) + 400));
  Occupancy occupancy{birth_death_states(queueing.is_limited() ? queueing.capacity() : ever_used, ratio)};
  if (!queueing.is_limited() && ever_used == queueing.servers) occupancy.tail_ratio = load / queueing.servers;
  occupancy.normalize();
  return occupancy;
}

}  // namespace linklab
