// The formula for random access. It checks the common assumptions, and then chooses by the retry rule.

#include "theory/access/contention.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/text/text.h"

namespace linklab {
namespace {

std::string name_of(const AccessSpec& access) {
  return access.method == AccessMethod::kTree ? "tree" : access.method.label;
}

// Collisions are about as likely as with Poisson arrivals if each station sends rarely, without bursts, and
// independently of the others. That is not known of packets that have crossed an earlier link.
bool is_nearly_poisson(const LinkLoad& offered) {
  constexpr double kMaxPerStation = 0.05;
  return offered.stream.is_poisson() || std::ranges::all_of(offered.inputs, [&](const Input& input) {
           const Stream& station = input.station;
           return station.is_poisson() ||
                  (station.gaps && station.variability > 0.01 && station.max_variability <= 1 &&
                   station.max_together == 1 && station.rate * offered.link->access.slot <= kMaxPerStation);
         });
}

// Returns the assumption, other than Poisson arrivals, that this link breaks. It is empty if all hold.
std::string broken_assumption(const LinkLoad& offered) {
  const AccessSpec& access = offered.link->access;
  if (offered.link->queueing.is_limited()) return "no formula here covers contention with finite queues";
  if (offered.stream.is_deterministic) return "whether periodic stations collide depends on their phases";
  if (offered.longest_transmission() > access.slot * kSlotRounding) return "some packets are too long for the slot";
  const bool drops = access.retry == Retry::kGiveUp || !access.buffered;
  if (drops && !is_nearly_poisson(offered))
    return offered.why_not_poisson() + ", and collisions depend on their timing";
  if (drops && access.method == AccessMethod::kCsma && access.stations > 1 && !has_many_stations(offered))
    return "the formula for CSMA needs many stations, none of which sends more than 5% of the packets";
  const bool fills_slot = offered.is_constant() && offered.mean_transmission() * kSlotRounding >= access.slot;
  return access.is_slotted() || fills_slot ? ""
                                           : "without slots, the formulas need every packet to take one packet time";
}

}  // namespace

bool has_many_stations(const LinkLoad& offered) {
  constexpr double kManyStations = 20;
  return std::ranges::all_of(offered.inputs, [&](const Input& input) {
    return input.station.rate * kManyStations <= offered.stream.rate * (1 + kLoadRounding);
  });
}

double arrivals_per_slot(const LinkLoad& offered) { return offered.stream.rate * offered.link->access.slot; }

Seconds rest_of_slot(double arrivals, Seconds slot) {
  return slot * (arrivals < 1e-4 ? 0.5 + arrivals / 12 : 1 - 1 / arrivals + 1 / std::expm1(arrivals));
}

double infinite_population_throughput(const LinkSpec& link, double attempts) {
  if (link.access.method != AccessMethod::kCsma)
    return attempts * std::exp(link.access.is_slotted() ? -attempts : -2 * attempts);
  const double sensing = link.propagation.mean() / link.access.slot;
  const double alone = std::exp(-sensing * attempts);
  return attempts * alone / (attempts * (1 + 2 * sensing) + alone);
}

// The throughput has one peak, which a ternary search over the logarithm of G finds.
double max_infinite_population_throughput(const LinkSpec& link) {
  double low = -10;
  double high = 20;
  for (int i = 0; i < 100; ++i) {
    const double third = (high - low) / 3;
    const bool rising = infinite_population_throughput(link, std::exp(low + third)) <
                        infinite_population_throughput(link, std::exp(high - third));
    (rising ? low : high) += rising ? third : -third;
  }
  return infinite_population_throughput(link, std::exp(low));
}

std::optional<Solution> solve_contention(const LinkLoad& offered) {
  const AccessSpec& access = offered.link->access;

  // A station that has the channel to itself never collides, so its retry rule does not matter.
  const bool is_alone = access.stations == 1 && access.buffered;
  std::optional<Solution> solution;
  if (const std::string reason = broken_assumption(offered); !reason.empty()) {
    solution = Solution{{.inexact_reason = reason,
                         .rate_accuracy = RateAccuracy::kUnknown,
                         .visits = offered.visits_waiting(std::nullopt)}};
  } else if (access.retry == Retry::kGiveUp || (is_alone && offered.stream.is_poisson())) {
    solution = solve_without_retries(offered);
  } else {
    solution = solve_backlog_chain(offered);
  }
  if (!solution) solution = solve_with_retries(offered);

  LinkPrediction& link = solution->link;
  link.model = name_of(access);
  // If nothing is dropped, the throughput equals the arrival rate for any arrival process.
  if (const std::string reason = offered.why_not_poisson(); !reason.empty() && link.inexact_reason.empty())
    link.inexact_reason = reason;
  if (!is_nearly_poisson(offered)) {
    for (VisitPrediction& visit : link.visits) visit.wait.reset();
  }
  if (!offered.stream.is_poisson() && solution->drops_waiting_packets)
    link.rate_accuracy = less_accurate(link.rate_accuracy, RateAccuracy::kApproximate);
  return solution;
}

// Stations act independently, so a packet succeeds if none of the others transmits during its vulnerable period.
Solution solve_without_retries(const LinkLoad& offered) {
  const AccessSpec& access = offered.link->access;
  Solution solution{.link = {.visits = offered.visits_waiting(Seconds())}, .drops_waiting_packets = true};
  LinkPrediction& link = solution.link;
  std::vector<double> log_quiet;
  double log_all_quiet = 0;
  double attempts = 0;
  for (size_t i = 0; i < offered.inputs.size(); ++i) {
    const double arrivals = offered.inputs[i].station.rate * access.slot;
    VisitPrediction& visit = link.visits[i];
    double sends = std::min(arrivals, 1 - 1e-15);
    if (access.buffered) {
      visit.stable = arrivals < 1 - 1e-12;
      visit.wait = access.slot * ((access.is_slotted() ? 1 : sends) / (2 * (1 - sends)));
      link.relaxation_packets += offered.inputs[i].sender->count * sends / std::pow(1 - sends, 2);
    } else if (access.is_slotted()) {
      sends = std::min(-std::expm1(-arrivals), sends);
      visit.wait = rest_of_slot(arrivals, access.slot);
    } else {
      sends = arrivals / (1 + arrivals);
    }
    visit.carried = arrivals > 0 ? sends / arrivals : 1;
    log_quiet.push_back(std::log1p(-sends) - (access.is_slotted() ? 0 : arrivals));
    log_all_quiet += offered.inputs[i].sender->count * log_quiet.back();
    attempts += offered.inputs[i].sender->count * sends;
  }
  link.attempts = attempts;
  link.blocking = std::max(0.0, 1 - attempts / arrivals_per_slot(offered));
  const double limit_throughput = infinite_population_throughput(*offered.link, attempts);
  const bool senses = access.method == AccessMethod::kCsma && access.stations > 1;
  for (size_t i = 0; i < offered.inputs.size(); ++i) {
    if (link.visits[i].stable)
      link.visits[i].carried *= senses ? limit_throughput / attempts : std::exp(log_all_quiet - log_quiet[i]);
  }
  if (senses) {
    link.inexact_reason = "Kleinrock and Tobagi's throughput assumes infinitely many stations";
    link.rate_accuracy = RateAccuracy::kApproximate;
  } else if (access.stations > 1) {
    link.remark = fmt::format("infinitely many stations would carry G·e^(−{}G) = {:.4g}",
                              access.is_slotted() ? "" : "2", limit_throughput);
  }
  if (has_many_stations(offered)) link.capacity = max_infinite_population_throughput(*offered.link);
  return solution;
}

}  // namespace linklab
