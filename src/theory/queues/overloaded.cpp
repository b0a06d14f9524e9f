// An unlimited queue that is offered at least what it can carry. It has no steady state, so only its throughput and
// growth are predicted.

#include <optional>

#include "theory/link_load.h"

namespace linklab {

std::optional<Solution> solve_overloaded(const LinkLoad& offered) {
  const double load = offered.load() / offered.link->queueing.total_speed();
  if (load < 1 - kLoadRounding || offered.link->queueing.is_limited()) return std::nullopt;
  Solution solution{{.visits = offered.visits_waiting(std::nullopt)}};
  for (VisitPrediction& visit : solution.link.visits) {
    visit.stable = false;
    visit.carried = load < 1 + kLoadRounding ? 1 : 1 / load;
  }
  const DisciplineKind& order = offered.link->queueing.discipline;
  if (order == DisciplineKind::kProcessorSharing && !offered.is_exponential())
    solution.link.rate_accuracy = RateAccuracy::kApproximate;
  // A server that is never idle spaces its departures by its transmission times.
  solution.keeps_poisson = offered.is_exponential();
  return solution;
}

}  // namespace linklab
