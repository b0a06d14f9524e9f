// Polling with m like stations, Poisson arrivals and unlimited queues (Takagi, Analysis of Polling Systems, 1986).
// For m = 1 the formula is that of M/G/1 with vacations.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/text/text.h"
#include "theory/link_load.h"

namespace linklab {
namespace {

bool has_like_stations(const LinkLoad& offered) {
  if (offered.link->access.has_vacations) return true;
  uint64_t stations = 0;
  for (const Input& input : offered.inputs) {
    stations += input.sender->count;
    if (std::abs(input.station.rate / offered.inputs.front().station.rate - 1) > kLoadRounding) return false;
  }
  return stations == offered.link->access.stations && offered.common_distribution();
}

// `spare` is the share of time that is left once the packets have had what they must.
Seconds mean_polling_wait(const LinkLoad& offered, double spare) {
  const AccessSpec& access = offered.link->access;
  const double load = offered.load();
  const double mean = access.switchover.mean().value;
  const double variance_over_mean = mean > 0 ? access.switchover.distribution.variability() * mean : 0;
  const double stations = access.stations + (access.polling == Polling::kExhaustive ? -load : load);
  return Seconds((offered.stream.rate.value * offered.moment(2) + stations * mean + variance_over_mean * (1 - load)) /
                 (2 * spare));
}

}  // namespace

std::optional<Solution> solve_polling(const LinkLoad& offered) {
  const AccessSpec& access = offered.link->access;
  Solution solution{{.model = access.has_vacations ? offered.kendall() + " with vacations"
                                                   : fmt::format("polling of {}", access.stations),
                     .visits = offered.visits_waiting(std::nullopt)}};
  LinkPrediction& link = solution.link;
  if (offered.link->queueing.is_limited()) {
    link.inexact_reason = "the formula for " + access.method.label + " needs an unlimited buffer";
    link.rate_accuracy = RateAccuracy::kUnknown;
    return solution;
  }

  // Under limited service, the busiest station needs a whole cycle of switchovers for each of its packets.
  const Rate busiest =
      std::ranges::max(offered.inputs, {}, [](const Input& input) { return input.station.rate; }).station.rate;
  const double switching =
      access.polling == Polling::kLimited ? busiest * access.switchover.mean() * access.stations : 0;
  const double spare = 1 - offered.load() - switching;
  const bool is_symmetric = has_like_stations(offered);
  if (spare < kLoadRounding) {
    if (spare > -kLoadRounding && offered.stream.is_deterministic) return std::nullopt;
    for (size_t i = 0; i < offered.inputs.size(); ++i) {
      link.visits[i].stable = access.polling == Polling::kLimited && offered.inputs[i].station.rate < busiest;
      link.visits[i].carried = 1 / (1 - spare);
    }
    if (switching > 0)
      link.remark = fmt::format("its packets and their switchovers need {} of the time", format_percent(1 - spare));
    // Under the other two rules the cycles grow without bound, and one station may keep the server for good.
    if (!is_symmetric || access.polling != Polling::kLimited) link.rate_accuracy = RateAccuracy::kUnknown;
    link.inexact_reason = "the link is overloaded";
    return solution;
  }

  const bool is_poisson = offered.is_poisson() && std::ranges::all_of(offered.inputs, [&](const Input& input) {
                            return access.has_vacations || input.station.is_poisson();
                          });
  const Seconds wait = mean_polling_wait(offered, spare);
  if (!is_symmetric || !is_poisson || !std::isfinite(wait.value)) {
    link.inexact_reason =
        access.has_vacations
            ? "the formula for vacations needs Poisson arrivals and finite variances"
            : "the formula for polling needs Poisson stations with equal rates and sizes, and finite variances";
    return solution;
  }
  link.visits = offered.visits_waiting(wait);
  link.relaxation_packets =
      (access.stations + offered.transmission_variability()) / (spare * spare) + offered.stream.rate * wait / spare;
  return solution;
}

}  // namespace linklab
