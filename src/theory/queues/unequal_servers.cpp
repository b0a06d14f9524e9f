// M/M/c and M/M/c/K with servers of different speeds, solved as a Markov chain, and an approximation for other
// distributions of the transmission time.

#include <algorithm>
#include <bit>
#include <cstdint>
#include <optional>
#include <vector>

#include "maths/markov.h"
#include "theory/link_load.h"
#include "theory/queues/birth_death.h"
#include "theory/queues/occupancy.h"
#include "theory/queues/wait_range.h"

namespace linklab {
namespace {

// A state is the set of busy servers. Once all are busy, the number waiting is a birth-death chain.
Occupancy unequal_servers(const LinkLoad& offered) {
  const QueueSpec& queueing = offered.link->queueing;
  MarkovChain chain{1U << queueing.servers, {}, true};
  for (uint32_t busy = 0; busy < chain.states; ++busy) {
    if (busy + 1 < chain.states) chain.moves.push_back({busy, busy | 1U << std::countr_one(busy), offered.load()});
    for (uint32_t server = 0; server < queueing.servers; ++server) {
      if ((busy >> server & 1) != 0) chain.moves.push_back({busy, busy ^ 1U << server, queueing.speeds[server]});
    }
  }
  const std::vector<double> sets = stationary_distribution(chain);
  std::vector<double> counts(queueing.servers + 1, 1e-300);
  for (uint32_t busy = 0; busy < chain.states; ++busy) counts[std::popcount(busy)] += std::max(0.0, sets[busy]);
  const double beyond = offered.load() / queueing.total_speed();
  const auto ratio = [&](size_t n) { return n < counts.size() ? counts[n] / counts[n - 1] : beyond; };
  Occupancy occupancy{birth_death_states(queueing.is_limited() ? queueing.capacity() : queueing.servers, ratio),
                      queueing.is_limited() ? 0 : beyond};
  occupancy.normalize();
  return occupancy;
}

}  // namespace

std::optional<Solution> solve_unequal_servers(const LinkLoad& offered) {
  constexpr uint32_t kMaxServers = 12;
  const QueueSpec& queueing = offered.link->queueing;
  const double variability = offered.transmission_variability();
  const bool is_near_exponential = !queueing.is_limited() && offered.common_distribution() && variability <= 1.5;
  const bool fits = offered.is_poisson() && (offered.is_exponential() || is_near_exponential) && !queueing.buffer_size;
  if (queueing.speeds.empty() || queueing.servers > kMaxServers || !fits) return std::nullopt;
  Solution solution = describe_occupancy(offered, unequal_servers(offered));
  solution.keeps_poisson = false;
  if (offered.is_exponential()) return solution;
  // The variability of the transmission times changes the wait about as it does for equal servers.
  QueueMoments queue = QueueMoments::of(offered);
  const Seconds general = poisson_wait(queue);
  queue.transmission_variability = 1;
  const Seconds exponential = poisson_wait(queue);
  LinkPrediction& link = solution.link;
  for (VisitPrediction& visit : link.visits)
    visit.wait = *visit.wait * (exponential.value > 0 ? general / exponential : 1);
  link.inexact_reason = "no exact formula fits " + offered.kendall() + " with unequal servers";
  link.rate_accuracy = RateAccuracy::kApproximate;
  link.states.clear();
  return solution;
}

}  // namespace linklab
