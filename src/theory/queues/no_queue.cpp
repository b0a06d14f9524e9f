// Links at which waits need no queueing theory: nobody waits, or everybody waits in a fixed pattern, or for ever.

#include <cmath>

#include "theory/link_load.h"

namespace linklab {
namespace {

constexpr double kRounding = 1e-12;

}  // namespace

std::optional<Solution> solve_unused(const LinkLoad& offer) {
  if (offer.stream.rate.value > 0) return std::nullopt;
  return Solution{{.model = "unused", .visits = offer.visits_waiting(Seconds())}, true, true};
}

std::optional<Solution> solve_without_queue(const LinkLoad& offer) {
  const Seconds longest = offer.longest_transmission();
  const bool takes_time = longest.value > 0;
  if (takes_time && (!offer.link->queueing.speeds.empty() || offer.stream.batch > 1 ||
                     longest > offer.stream.min_gap * (1 + kRounding)))
    return std::nullopt;
  const double busy = std::min(offer.load(), 1.0);
  Solution solution{{.wait_probability = 0, .states = {1 - busy, busy}, .visits = offer.visits_waiting(Seconds())}};
  if (!takes_time) solution.link.model = "no queue";
  for (size_t i = 0; i < offer.inputs.size(); ++i)
    solution.link.visits[i].distribution = DelayDistribution::of(offer.inputs[i].transmission.distribution);
  solution.keeps_timing = offer.is_constant();
  solution.keeps_poisson = !takes_time;
  return solution;
}

// Stations in phase: the k-th of each batch waits for the k - 1 before it.
std::optional<Solution> solve_periodic_batches(const LinkLoad& offer) {
  const double batch = offer.stream.batch;
  if (!offer.stream.is_periodic() || batch == 1 || !offer.link->queueing.is_plain()) return std::nullopt;
  if (offer.longest_transmission() * batch > offer.stream.min_gap * (1 + kRounding)) return std::nullopt;
  return Solution{
      {.wait_probability = 1 - 1 / batch, .visits = offer.visits_waiting(offer.mean_transmission() * (batch - 1) / 2)}};
}

std::optional<Solution> solve_overloaded(const LinkLoad& offer) {
  const double load = offer.load() / offer.link->queueing.total_speed();
  if (load < 1 - kRounding || offer.link->queueing.is_limited()) return std::nullopt;
  Solution solution{{.visits = offer.visits_waiting(std::nullopt)}};
  for (VisitPrediction& visit : solution.link.visits) {
    visit.stable = false;
    visit.carried = load < 1 + kRounding ? 1 : 1 / load;
  }
  const DisciplineKind& order = offer.link->queueing.discipline;
  if (order == DisciplineKind::kProcessorSharing && !offer.is_exponential()) solution.link.rates = Rates::kApproximate;
  // A server that is never idle sends with the gaps of its transmission times.
  solution.keeps_poisson = offer.is_exponential();
  return solution;
}

}  // namespace linklab
