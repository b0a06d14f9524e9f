#include <array>
#include <cmath>

#include "theory/link_load.h"

namespace linklab {
namespace {

// In order of preference. The last fits everything.
constexpr std::array kFormulas = {solve_unused,
                                  solve_fdm,
                                  solve_tdm,
                                  solve_contention,
                                  solve_without_queue,
                                  solve_periodic_batches,
                                  solve_periodic,
                                  solve_codel,
                                  solve_priorities,
                                  solve_round_robin,
                                  solve_overloaded,
                                  solve_mm1,
                                  solve_birth_death,
                                  solve_unequal_servers,
                                  solve_finite_roughly,
                                  solve_mg1,
                                  solve_approximately};

// The link's figures from those of its visits.
void add_up(const LinkLoad& offer, Solution& solution) {
  LinkPrediction& link = solution.link;
  double sending = 0;
  Rate carried;
  Rate piling_up;
  double busy = 0;
  std::optional<double> waiting = 0;
  for (size_t i = 0; i < link.visits.size(); ++i) {
    const VisitPrediction& visit = link.visits[i];
    const Rate rate = offer.inputs[i].rate * visit.carried;
    carried += rate;
    busy += rate * visit.transmission;
    sending += rate * offer.inputs[i].transmission.mean();
    waiting = waiting && visit.wait ? std::optional(*waiting + rate * *visit.wait) : std::nullopt;
    if (!visit.stable) piling_up += offer.inputs[i].rate - rate;
    link.stable = link.stable && visit.stable;
  }
  if (!link.stable) {
    link.growth = piling_up;
    return;
  }
  if (link.rates == Rates::kUnknown) return;
  link.throughput = carried;
  if (offer.link->access.is_contention() && !link.successes) link.successes = carried * offer.link->access.slot;
  if (!link.utilization) link.utilization = sending / offer.link->queueing.total_speed();
  if (carried.value == 0) return;
  if (!link.blocking) link.blocking = std::max(0.0, 1 - carried / offer.stream.rate);
  if (!waiting) return;
  link.wait = Seconds(*waiting / carried.value);
  link.delay = Seconds((*waiting + busy) / carried.value);
  if (solution.drops_waiting_packets) return;
  link.in_queue = waiting;
  link.in_system = *waiting + busy;
  // Poisson arrivals see time averages.
  if (offer.stream.is_poisson()) link.seen_on_arrival = link.in_system;
}

// A formula gives its doubt for the link, or for single visits.
void share_inexact_reasons(LinkPrediction& link) {
  const std::string of_link = link.inexact_reason;
  for (VisitPrediction& visit : link.visits) {
    if (link.inexact_reason.empty()) link.inexact_reason = visit.inexact_reason;
    if (visit.inexact_reason.empty()) visit.inexact_reason = of_link;
  }
}

}  // namespace

Solution solve(const LinkLoad& offer) {
  std::optional<Solution> solution;
  for (size_t i = 0; !solution; ++i) solution = kFormulas.at(i)(offer);
  LinkPrediction& link = solution->link;
  if (link.model.empty()) link.model = offer.kendall();
  link.offered_load = offer.load() / offer.link->queueing.total_speed();
  share_inexact_reasons(link);
  add_up(offer, *solution);
  if (offer.link->access.is_statistical() && link.memory == 0 && link.wait_probability != 0 && link.utilization &&
      *link.utilization < 1 - 1e-9) {
    link.memory = (offer.stream.variability + offer.transmission_variability()) / std::pow(1 - *link.utilization, 2);
  }
  return *solution;
}

}  // namespace linklab
