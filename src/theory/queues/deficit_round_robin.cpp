// Deficit round robin (Shreedhar and Varghese) under overload, where the stations get max-min fair shares.

#include <algorithm>
#include <optional>

#include "maths/bisection.h"
#include "theory/link_load.h"

namespace linklab {

// Every station gets the same bit rate, or its whole demand if that is less.
std::optional<Solution> solve_deficit_round_robin(const LinkLoad& offered) {
  const QueueSpec& queueing = offered.link->queueing;
  if (queueing.is_limited() || offered.load() < queueing.total_speed() * (1 - 1e-12)) return std::nullopt;
  const auto demand = [](const Input& input) {
    return input.rate.value * input.sender->length.mean().value / input.sender->count;
  };
  const auto carried = [&](const Input& input, double fair) { return demand(input) > fair ? fair / demand(input) : 1; };
  double max_demand = 0;
  for (const Input& input : offered.inputs) max_demand = std::max(max_demand, demand(input));
  const auto leaves_capacity = [&](double fair) {
    double load = 0;
    for (const Input& input : offered.inputs) load += input.rate * input.transmission.mean() * carried(input, fair);
    return load < queueing.total_speed();
  };
  const double fair_share = bisect(leaves_capacity, {0, max_demand}).low;
  Solution solution{{.visits = offered.visits_waiting(std::nullopt)}};
  for (size_t i = 0; i < offered.inputs.size(); ++i) {
    VisitPrediction& visit = solution.link.visits[i];
    visit.carried = carried(offered.inputs[i], fair_share);
    visit.stable = demand(offered.inputs[i]) < fair_share * (1 - 1e-9);
    if (visit.stable) visit.inexact_reason = "no formula gives the wait under deficit round robin";
  }
  return solution;
}

}  // namespace linklab
