// Predictions for unbuffered slotted ALOHA with a fixed retry probability, from its backlog chain.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/limits.h"
#include "core/text/text.h"
#include "theory/access/backlog_chain.h"
#include "theory/access/contention.h"

namespace linklab {
namespace {

// The channel counts as collapsed once the backlog is halfway from the unstable equilibrium to the congested one, since
// it almost never recovers from there.
void describe_stability(const BacklogChain& chain, const LinkLoad& offered, LinkPrediction& link) {
  link.equilibria = chain.equilibria();
  const auto& points = link.equilibria;
  const Seconds slot = offered.link->access.slot;
  const double arrivals = arrivals_per_slot(offered);
  const bool has_collapsed = *link.successes < 0.05 * std::min(arrivals, 1.0);
  if (has_collapsed) link.no_convergence_reason = "a collapsed channel delivers too few packets to measure";
  if (points.size() < 3) {
    if (has_collapsed) {
      link.warning = fmt::format(
          "{} collapses: nearly all its stations stay backlogged, and it carries {} packets per slot. Lower 'retry'.",
          in_quotes(offered.link->name), format_number(*link.successes));
    }
    const double slots = chain.slots_to_reach(static_cast<uint32_t>(0.9 * link.backlog.value_or(0)));
    link.relaxation_packets = 1 + slots * link.successes.value_or(0);
    return;
  }
  const Equilibrium& good = points.front();
  const Equilibrium& bad = points.back();
  const double slots = chain.slots_to_reach(static_cast<uint32_t>(std::ceil((points[1].backlog + bad.backlog) / 2)));
  if (std::isfinite(slots)) link.collapse_time = slot * slots;
  constexpr double kAtOnce = 1000;
  if (slots > kAtOnce || !has_collapsed)
    link.no_convergence_reason = "a run stays near one equilibrium for a long time, whereas theory averages over both";
  link.warning = fmt::format(
      "{} has two stable equilibria: a backlog of {} that carries {} packets per slot, and one of {} that carries {}. "
      "From an empty start it is expected to collapse after {}.",
      in_quotes(offered.link->name), format_number(good.backlog), format_number(good.throughput),
      format_number(bad.backlog), bad.throughput < 1e-9 ? "nothing" : format_number(bad.throughput),
      link.collapse_time ? format_time(*link.collapse_time) : "more than 1e+300 slots");
}

void describe_drift(const BacklogChain& chain, uint32_t stations, LinkPrediction& link) {
  constexpr uint32_t kPoints = 200;
  const uint32_t points = std::min(stations, kPoints);
  for (uint64_t i = 0; i <= points; ++i) {
    const auto backlog = static_cast<uint32_t>(i * stations / points);
    link.drift.push_back(
        {static_cast<double>(backlog), chain.drift(backlog) + chain.successes(backlog), chain.successes(backlog)});
  }
}

}  // namespace

std::optional<Solution> solve_backlog_chain(const LinkLoad& offered) {
  const AccessSpec& access = offered.link->access;
  if (access.method != AccessMethod::kSlottedAloha || access.retry != Retry::kProbability || access.buffered)
    return std::nullopt;
  const double arrivals = arrivals_per_slot(offered) / access.stations;
  const BacklogChain chain(access.stations, -std::expm1(-arrivals), access.retry_probability);
  if (!chain.is_small_enough()) return std::nullopt;

  Solution solution{.link = {.attempts = 0, .successes = 0, .backlog = 0}, .drops_waiting_packets = true};
  LinkPrediction& link = solution.link;
  const std::vector<double> states = chain.stationary();
  for (uint32_t n = 0; n < states.size(); ++n) {
    *link.attempts += states[n] * chain.attempts(n);
    *link.successes += states[n] * chain.successes(n);
    *link.backlog += states[n] * n;
  }
  size_t listed = std::min(states.size(), limits::kStates);
  while (listed > 100 && states[listed - 1] < 1e-9) --listed;
  link.backlog_states.assign(states.begin(), states.begin() + static_cast<ptrdiff_t>(listed));

  // By Little's law, the backlog over the throughput is the number of slots that a packet spends backlogged.
  const double backlogged = *link.backlog / *link.successes;
  const bool gets_through = access.slot * backlogged < to_seconds(kLongestTime);
  if (!gets_through) link.inexact_reason = "the channel deadlocks, so the delay is too long to represent";
  link.visits = offered.visits_waiting(
      gets_through ? std::optional(rest_of_slot(arrivals, access.slot) + access.slot * backlogged) : std::nullopt);
  for (VisitPrediction& visit : link.visits) visit.carried = *link.successes / arrivals_per_slot(offered);
  const auto is_unusual = [&](const Input& input) {
    return std::abs(input.station.rate * access.slot / arrivals - 1) > 1e-9;
  };
  const auto is_far_off = [&](const Input& input) {
    return std::abs(std::log(input.station.rate * access.slot / arrivals)) > std::log(1.5);
  };
  if (std::ranges::any_of(offered.inputs, is_far_off)) return std::nullopt;
  if (std::ranges::any_of(offered.inputs, is_unusual)) {
    link.inexact_reason = "the backlog chain assumes that all stations have the same rate";
    link.rate_accuracy = RateAccuracy::kApproximate;
    // A station alternates between waiting for a packet and being backlogged.
    for (size_t i = 0; i < link.visits.size(); ++i) {
      const double own = offered.inputs[i].station.rate * access.slot;
      link.visits[i].carried = 1 / (own * (backlogged - 1 / std::expm1(-own)));
    }
  }
  describe_stability(chain, offered, link);
  describe_drift(chain, access.stations, link);
  return solution;
}

}  // namespace linklab
