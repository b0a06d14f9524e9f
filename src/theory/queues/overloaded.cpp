// An unlimited queue that is offered at least what it can carry. It has no steady state, so only its throughput and
// growth are predicted.

#include <optional>

#include "maths/bisection.h"
#include "theory/link_load.h"
#include "theory/queues/poisson_counts.h"

namespace linklab {
namespace {

// Under processor sharing, short packets finish while long ones pile up. If the queue grows at the rate g, the share
// E[exp(-g S)] of the arrivals gets through (Jean-Marie and Robert). That holds in the limit of a long queue.
void share_overloaded_servers(const LinkLoad& offered, LinkPrediction& link) {
  const double speed = offered.link->queueing.total_speed();
  const auto stuck = [&](const Input& input, double growth) {
    return count_exceeds(input.transmission.distribution, Rate(growth / speed), 0);
  };
  const auto is_below = [&](double growth) {
    double sum = 0;
    for (const Input& input : offered.inputs) sum += input.rate.value * stuck(input, growth);
    return sum > growth;
  };
  const double growth = bisect(is_below, {0, offered.stream.rate.value}).high;
  for (size_t i = 0; i < link.visits.size(); ++i) link.visits[i].carried = 1 - stuck(offered.inputs[i], growth);
  link.rate_accuracy = RateAccuracy::kApproximate;
}

}  // namespace

std::optional<Solution> solve_overloaded(const LinkLoad& offered) {
  const double load = offered.load() / offered.link->queueing.total_speed();
  if (load < 1 - kLoadRounding || offered.link->queueing.is_limited()) return std::nullopt;
  Solution solution{{.visits = offered.visits_waiting(std::nullopt)}};
  for (VisitPrediction& visit : solution.link.visits) {
    visit.stable = false;
    visit.carried = load < 1 + kLoadRounding ? 1 : 1 / load;
  }
  const DisciplineKind& order = offered.link->queueing.discipline;
  if (order == DisciplineKind::kProcessorSharing && !offered.is_exponential() && load > 1 + kLoadRounding)
    share_overloaded_servers(offered, solution.link);
  // A server that is never idle spaces its departures by its transmission times.
  solution.keeps_poisson = offered.is_exponential();
  return solution;
}

}  // namespace linklab
