// Priority queues with an unlimited buffer, with and without preemption.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <map>
#include <optional>
#include <utility>

#include "theory/link_load.h"
#include "theory/queues/birth_death.h"

namespace linklab {
namespace {

// All senders that have the same priority.
struct PriorityClass {
  Rate rate;
  // The load of this class, and that of all higher classes, in erlangs.
  double load = 0;
  double ahead = 0;
  // The mean residual transmission time that is due to this class and the higher ones.
  Seconds residual;
  double carried = 1;
};

std::map<uint32_t, PriorityClass> priority_classes_of(const LinkLoad& offered) {
  std::map<uint32_t, PriorityClass> levels;
  for (const Input& input : offered.inputs) {
    PriorityClass& level = levels[input.sender->priority];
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
      level.carried = std::clamp((offered.link->queueing.total_speed() - level.ahead) / level.load, 0.0, 1.0);
    if (level.carried > 0) residual += level.residual * level.carried;
    level.residual = residual;
  }
  return levels;
}

// Cobham's formula, and its counterpart for preemptive resume. With several servers, they hold only if all classes have
// the same exponential distribution.
Seconds priority_wait(const LinkLoad& offered, const PriorityClass& level, const PriorityClass& lowest, Seconds own) {
  const uint32_t servers = offered.link->queueing.servers;
  const double speed = offered.link->queueing.total_speed();
  const bool preempts = offered.link->queueing.discipline == DisciplineKind::kPreemptivePriority;
  const double before = level.ahead / speed;
  const double through = (level.ahead + level.load) / speed;
  if (servers == 1) {
    const Seconds first_turn = (preempts ? level : lowest).residual / ((1 - before) * (1 - through));
    return preempts ? first_turn + own * (before / (1 - before)) : first_turn;
  }
  const auto waits = [&](double utilization) { return utilization < 1 ? erlang_c(servers, utilization * servers) : 1; };
  if (!preempts)
    return offered.mean_transmission() * (waits(offered.load() / speed) / speed / ((1 - before) * (1 - through)));
  const auto queued = [&](double utilization) { return waits(utilization) * utilization / (1 - utilization); };
  return Seconds(level.rate.value > 0 ? (queued(through) - queued(before)) / level.rate.value : 0);
}

}  // namespace

std::optional<Solution> solve_priority(const LinkLoad& offered) {
  const QueueSpec& queueing = offered.link->queueing;
  if (queueing.is_limited()) return std::nullopt;
  const auto levels = priority_classes_of(offered);
  Solution solution{{.inexact_reason = offered.why_not_poisson(), .visits = offered.visits_waiting(std::nullopt)}};
  LinkPrediction& link = solution.link;
  if (queueing.servers > 1 && (!offered.is_exponential() || !queueing.speeds.empty())) {
    link.inexact_reason =
        "with several servers, the formulas for priorities need equal speeds and the same exponential distribution for "
        "all";
  }
  if (!queueing.speeds.empty()) link.rate_accuracy = RateAccuracy::kApproximate;
  for (size_t i = 0; i < link.visits.size(); ++i) {
    const PriorityClass& level = levels.at(offered.inputs[i].sender->priority);
    VisitPrediction& visit = link.visits[i];
    visit.stable = level.ahead + level.load < queueing.total_speed() * (1 - 1e-12);
    visit.carried = level.carried;
    if (!visit.stable) continue;
    const Seconds wait = priority_wait(offered, level, levels.rbegin()->second, visit.transmission);
    if (std::isfinite(wait.value)) visit.wait = wait;
    if (!visit.wait) visit.inexact_reason = "transmission times have infinite variance, so the mean wait is infinite";
    link.relaxation_packets =
        std::max(link.relaxation_packets, 2 / std::pow(1 - (level.ahead + level.load) / queueing.total_speed(), 2));
  }
  return solution;
}

}  // namespace linklab
