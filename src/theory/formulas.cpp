#include <array>
#include <cmath>

#include "theory/offer.h"

namespace linklab {
namespace {

// In order of preference. The last fits everything.
constexpr std::array kFormulas = {solve_unused, solve_without_queue, solve_periodic_batches, solve_overloaded,
                                  solve_mm1,    solve_mg1,           solve_approximately};

// The link's figures from those of its visits.
void add_up(const Offer& offer, LinkPrediction& link) {
  Rate carried;
  Rate piling_up;
  double busy = 0;
  std::optional<double> waiting = 0;
  for (size_t i = 0; i < link.visits.size(); ++i) {
    const VisitPrediction& visit = link.visits[i];
    const Rate rate = offer.inputs[i].rate * visit.carried;
    carried += rate;
    busy += rate * visit.transmission;
    waiting = waiting && visit.wait ? std::optional(*waiting + rate * *visit.wait) : std::nullopt;
    if (!visit.stable) piling_up += offer.inputs[i].rate - rate;
    link.stable = link.stable && visit.stable;
  }
  if (!link.stable) {
    link.growth = piling_up;
    return;
  }
  link.throughput = carried;
  if (!link.utilization) link.utilization = busy;
  if (carried.value == 0) return;
  if (!link.blocking) link.blocking = std::max(0.0, 1 - carried / offer.stream.rate);
  if (!waiting) return;
  link.in_queue = waiting;
  link.in_system = *waiting + busy;
  link.wait = Seconds(*waiting / carried.value);
  link.delay = Seconds(*link.in_system / carried.value);
}

}  // namespace

Solution solve(const Offer& offer) {
  std::optional<Solution> solution;
  for (size_t i = 0; !solution; ++i) solution = kFormulas.at(i)(offer);
  LinkPrediction& link = solution->link;
  if (link.model.empty()) link.model = offer.kendall();
  link.offered_load = offer.load();
  add_up(offer, link);
  if (link.memory == 0 && link.wait_probability != 0 && link.utilization && *link.utilization < 1 - 1e-9) {
    link.memory = (offer.stream.variability + offer.transmission_variability()) / std::pow(1 - *link.utilization, 2);
  }
  return *solution;
}

}  // namespace linklab
