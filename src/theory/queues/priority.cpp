// Priority queues with an unlimited buffer, with and without preemption.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <map>
#include <optional>
#include <utility>

#include "theory/link_load.h"
#include "theory/queues/birth_death.h"
#include "theory/queues/wait_range.h"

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

bool preempts(const LinkLoad& offered) {
  return offered.link->queueing.discipline == DisciplineKind::kPreemptivePriority;
}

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

// Cobham's formula, and its counterpart for preemptive resume, for one server that is as fast as all together. `own` is
// the transmission time of the packet that waits.
Seconds one_server_wait(const LinkLoad& offered, const PriorityClass& level, const PriorityClass& lowest, Seconds own) {
  const double speed = offered.link->queueing.total_speed();
  const double before = level.ahead / speed;
  const double through = (level.ahead + level.load) / speed;
  const Seconds first_turn =
      (preempts(offered) ? level : lowest).residual / (speed * speed * (1 - before) * (1 - through));
  return preempts(offered) ? first_turn + own * (before / (1 - before) / speed) : first_turn;
}

// With several servers, this is exact only if all classes have the same exponential distribution. Otherwise the wait of
// one fast server is scaled by what several servers do to the wait under FIFO (Bondi and Buzen).
Seconds priority_wait(const LinkLoad& offered, const PriorityClass& level, const PriorityClass& lowest, Seconds own) {
  const uint32_t servers = offered.link->queueing.servers;
  const Seconds fast = one_server_wait(offered, level, lowest, own);
  if (servers == 1) return fast;
  const double before = level.ahead / servers;
  const double through = (level.ahead + level.load) / servers;
  if (preempts(offered) && offered.is_exponential()) {
    const auto queued = [&](double load) { return erlang_c(servers, load * servers) * load / (1 - load); };
    return Seconds(level.rate.value > 0 ? (queued(through) - queued(before)) / level.rate.value : 0);
  }
  QueueMoments queue = QueueMoments::of(offered);
  if (preempts(offered)) queue.utilization = through;
  if (queue.utilization >= 1 - kLoadRounding || queue.utilization == 0) return fast;
  const QueueMoments one{1, queue.utilization, queue.mean_transmission / servers, queue.transmission_variability};
  return fast * (poisson_wait(queue) / poisson_wait(one));
}

// How far the wait may be from that of the formula, given what is known about the arrivals and the servers.
WaitRange priority_wait_range(const LinkLoad& offered, Seconds wait) {
  const QueueMoments queue = QueueMoments::of(offered);
  WaitRange range{wait, wait, wait};
  if (queue.servers > 1 && !offered.is_exponential())
    range = range.widened(1.15 + 0.3 * std::max(0.0, queue.transmission_variability - 1));
  if (offered.is_poisson()) return range;
  const Seconds poisson = queue.utilization < 1 ? poisson_wait(queue) : Seconds();
  if (poisson.value == 0) return {Seconds(), wait, queue.utilization < 1 ? wait : Seconds(INFINITY)};
  // A class may be smoother or burstier than all the traffic together.
  const WaitRange fifo = estimate_wait(offered);
  return {range.low * std::pow(std::min(1.0, fifo.low / poisson), 2), wait * (fifo.best / poisson),
          range.high * std::max(1.0, fifo.high / poisson)};
}

}  // namespace

std::optional<Solution> solve_priority(const LinkLoad& offered) {
  const QueueSpec& queueing = offered.link->queueing;
  if (queueing.is_limited()) return std::nullopt;
  const auto levels = priority_classes_of(offered);
  Solution solution{{.visits = offered.visits_waiting(std::nullopt)}};
  LinkPrediction& link = solution.link;
  std::string reason = offered.why_not_poisson();
  if (reason.empty() && queueing.servers > 1 && !offered.is_exponential())
    reason = "with several servers, the formulas for priorities need the same exponential distribution for all";
  for (size_t i = 0; i < link.visits.size(); ++i) {
    const PriorityClass& level = levels.at(offered.inputs[i].sender->priority);
    VisitPrediction& visit = link.visits[i];
    visit.stable = level.ahead + level.load < queueing.total_speed() * (1 - 1e-12);
    visit.carried = level.carried;
    if (!visit.stable) continue;
    const Seconds wait = priority_wait(offered, level, levels.rbegin()->second, visit.transmission);
    if (!queueing.speeds.empty()) {
      visit.inexact_reason = "no formula here covers priorities with unequal servers";
    } else if (!std::isfinite(wait.value)) {
      visit.inexact_reason = "transmission times have infinite variance, so the mean wait is infinite";
    } else if (reason.empty()) {
      visit.wait = wait;
    } else {
      set_approximate_wait(visit, priority_wait_range(offered, wait), reason);
    }
    link.relaxation_packets =
        std::max(link.relaxation_packets, 2 / std::pow(1 - (level.ahead + level.load) / queueing.total_speed(), 2));
  }
  return solution;
}

}  // namespace linklab
