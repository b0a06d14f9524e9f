// Disciplines that treat senders differently, or drop packets of their own accord.

#include <algorithm>
#include <cmath>
#include <map>

#include "theory/link_load.h"
#include "theory/queues/birth_death.h"

namespace linklab {
namespace {

// The senders of one priority.
struct Level {
  Rate rate;
  // In busy servers: its own, and that of all levels before it.
  double load = 0;
  double ahead = 0;
  // The work that is left of the transmission under way, from this level and those before it.
  Seconds residual;
  double carried = 1;
};

std::map<uint32_t, Level> levels_of(const LinkLoad& offer) {
  std::map<uint32_t, Level> levels;
  for (const Input& input : offer.inputs) {
    Level& level = levels[input.sender->priority];
    level.rate += input.rate;
    level.load += input.rate * input.transmission.mean();
    if (input.rate.value > 0)
      level.residual += Seconds(input.rate.value * input.transmission.distribution.moment(2) / 2);
  }
  double ahead = 0;
  Seconds residual;
  for (auto& [priority, level] : levels) {
    level.ahead = std::exchange(ahead, ahead + level.load);
    if (level.load > 0)
      level.carried = std::clamp((offer.link->queueing.total_speed() - level.ahead) / level.load, 0.0, 1.0);
    if (level.carried > 0) residual += level.residual * level.carried;
    level.residual = residual;
  }
  return levels;
}

// Cobham's formula, and its kin for preemption. With c servers, they need one exponential law for all.
Seconds priority_wait(const LinkLoad& offer, const Level& level, const Level& lowest, Seconds own) {
  const uint32_t servers = offer.link->queueing.servers;
  const double speed = offer.link->queueing.total_speed();
  const bool preempts = offer.link->queueing.discipline == DisciplineKind::kPreemptivePriority;
  const double before = level.ahead / speed;
  const double through = (level.ahead + level.load) / speed;
  if (servers == 1) {
    const Seconds first_turn = (preempts ? level : lowest).residual / ((1 - before) * (1 - through));
    return preempts ? first_turn + own * (before / (1 - before)) : first_turn;
  }
  const auto waits = [&](double utilization) { return utilization < 1 ? erlang_c(servers, utilization * servers) : 1; };
  if (!preempts)
    return offer.mean_transmission() * (waits(offer.load() / speed) / speed / ((1 - before) * (1 - through)));
  const auto queued = [&](double utilization) { return waits(utilization) * utilization / (1 - utilization); };
  return Seconds(level.rate.value > 0 ? (queued(through) - queued(before)) / level.rate.value : 0);
}

}  // namespace

std::optional<Solution> solve_priorities(const LinkLoad& offer) {
  const QueueSpec& queueing = offer.link->queueing;
  if ((queueing.discipline != DisciplineKind::kPriority &&
       queueing.discipline != DisciplineKind::kPreemptivePriority) ||
      queueing.is_limited())
    return std::nullopt;
  const auto levels = levels_of(offer);
  Solution solution{{.inexact_reason = offer.why_not_poisson(), .visits = offer.visits_waiting(std::nullopt)}};
  LinkPrediction& link = solution.link;
  if (queueing.servers > 1 && (!offer.is_exponential() || !queueing.speeds.empty())) {
    link.inexact_reason = "with several servers, the formulas for priorities need equal speeds and one exponential law";
  }
  if (!queueing.speeds.empty()) link.rates = Rates::kApproximate;
  for (size_t i = 0; i < link.visits.size(); ++i) {
    const Level& level = levels.at(offer.inputs[i].sender->priority);
    VisitPrediction& visit = link.visits[i];
    visit.stable = level.ahead + level.load < queueing.total_speed() * (1 - 1e-12);
    visit.carried = level.carried;
    if (!visit.stable) continue;
    const Seconds wait = priority_wait(offer, level, levels.rbegin()->second, visit.transmission);
    if (std::isfinite(wait.value)) visit.wait = wait;
    if (!visit.wait) visit.inexact_reason = "transmission times have infinite variance, so the mean wait is infinite";
    link.memory = std::max(link.memory, 2 / std::pow(1 - (level.ahead + level.load) / queueing.total_speed(), 2));
  }
  return solution;
}

// Overloaded, it gives every station the same number of bits, or all that the station asks for if that is less.
std::optional<Solution> solve_round_robin(const LinkLoad& offer) {
  const QueueSpec& queueing = offer.link->queueing;
  if (queueing.discipline != DisciplineKind::kDrr || queueing.is_limited() ||
      offer.load() < queueing.total_speed() * (1 - 1e-12))
    return std::nullopt;
  const auto demand = [](const Input& input) {
    return input.rate.value * input.sender->length.mean().value / input.sender->count;
  };
  const auto carried = [&](const Input& input, double fair) { return demand(input) > fair ? fair / demand(input) : 1; };
  double low = 0;
  double high = 0;
  for (const Input& input : offer.inputs) high = std::max(high, demand(input));
  for (int i = 0; i < 80; ++i) {
    double load = 0;
    for (const Input& input : offer.inputs)
      load += input.rate * input.transmission.mean() * carried(input, (low + high) / 2);
    (load < queueing.total_speed() ? low : high) = (low + high) / 2;
  }
  Solution solution{{.visits = offer.visits_waiting(std::nullopt)}};
  for (size_t i = 0; i < offer.inputs.size(); ++i) {
    VisitPrediction& visit = solution.link.visits[i];
    visit.carried = carried(offer.inputs[i], low);
    visit.stable = demand(offer.inputs[i]) < low * (1 - 1e-9);
    if (visit.stable) visit.inexact_reason = "no formula gives the wait under deficit round robin";
  }
  return solution;
}

std::optional<Solution> solve_codel(const LinkLoad& offer) {
  if (offer.link->queueing.discipline != DisciplineKind::kCodel) return std::nullopt;
  return Solution{{.inexact_reason = "no formula gives what CoDel drops",
                   .rates = Rates::kUnknown,
                   .visits = offer.visits_waiting(std::nullopt)}};
}

}  // namespace linklab
