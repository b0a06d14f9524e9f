// Contention with retries, where no chain is solved. A stable link carries what it is offered, so the question is
// whether it is stable: it is not if a group of stations is offered more than it gets with all its queues full.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/text/text.h"
#include "theory/access/contention.h"

namespace linklab {
namespace {

using std::numbers::e;

// The mean number of slots that resolve a collision of n packets: 1, 5, 23/3 and so on, tending to 2n / ln 2 - 1.
// It counts the nodes of the splitting tree level by level.
double tree_slots(double n) {
  double slots = 1;
  for (int depth = 0; n > 1 && depth < 90; ++depth) {
    const double share = std::ldexp(1, -depth);
    const double splits = depth == 0 ? 1 : -std::expm1((n - 1) * std::log1p(-share) + std::log1p((n - 1) * share));
    slots += 2 * (n * share < 1e-6 ? n * (n - 1) / 2 * share * share : splits) / share;
  }
  return slots;
}

// A station that has just succeeded sends its next packet at once, and keeps the channel until a retry meets it.
double saturated_with_fixed_retry(double stations, double retry) {
  const double others_quiet = std::pow(1 - retry, stations - 1);
  const double breaks_through = stations * retry * others_quiet;
  return breaks_through / (breaks_through + 1 - others_quiet);
}

// Bianchi's fixed point: each station's rate of attempts follows from the chance of failure, and that from the others'
// rate.
double saturated_with_backoff(const LinkSpec& link, double stations) {
  const auto attempt_rate = [&](double failure) {
    double wait = failure / link.access.retry_probability;
    if (link.access.retry == Retry::kBinaryExponential) {
      wait = 0;
      for (uint32_t k = 1; k <= kMaxDoublings; ++k)
        wait += std::pow(2 * failure, k) / 2 * (k < kMaxDoublings ? 1 - failure : 1);
    }
    return 1 / (1 + wait);
  };
  const auto success = [&](double failure) {
    const double others = (stations - 1) * attempt_rate(failure);
    return others > 0 ? crowd_throughput(link, others) / others : 1;
  };
  double low = 0;
  double high = 1;
  for (int i = 0; i < 60; ++i) (1 - success((low + high) / 2) > (low + high) / 2 ? low : high) = (low + high) / 2;
  return std::min(1.0, stations * attempt_rate(low) * success(low));
}

// What that many stations carry when all have packets waiting.
struct Saturation {
  double throughput = 0;
  // Rates up to this are surely stable, and from `unstable_from` on surely not.
  double stable_below = 0;
  double unstable_from = 0;
  bool exact = false;
};

Saturation saturate(const LinkSpec& link, double stations) {
  const AccessSpec& access = link.access;
  const auto exactly = [](double throughput) { return Saturation{throughput, throughput, throughput, true}; };
  if (stations == 1 && access.method != AccessMethod::kCsma) return exactly(1);
  if (access.method == AccessMethod::kTree) return exactly(stations / tree_slots(stations));
  if (access.is_slotted() && access.retry == Retry::kProbability)
    return exactly(saturated_with_fixed_retry(stations, access.retry_probability));
  if (access.retry == Retry::kPseudoBayesian) return {1 / e, 1 / e, std::pow(1 - 1 / stations, stations - 1), false};
  // Among a few, one station can capture the channel, which the fixed point does not see.
  constexpr double kCrowd = 100;
  const double throughput = saturated_with_backoff(link, stations);
  const double bound = access.retry == Retry::kProbability ? 1.2 * throughput : 1.05 * best_crowd_throughput(link);
  const double among_few = access.retry == Retry::kProbability && stations >= 10 ? std::max(4 * throughput, 1e-3) : 1;
  return {throughput, 0, std::min(stations < kCrowd ? among_few : bound, 1.0), false};
}

// Bertsekas and Gallager's approximation of the wait, in slots.
double pseudo_bayesian_wait(double load) {
  if (load < 1e-6) return 0.5;
  return (e - 0.5) / (1 - load * e) - std::expm1(load) * (e - 1) / (load * (1 - (e - 1) * std::expm1(load)));
}

// The rate and number of the stations that are at least as busy as each sender's.
std::vector<std::pair<double, double>> busiest_groups(const LinkLoad& offer) {
  std::vector<std::pair<double, double>> groups;
  for (const Input& input : offer.inputs)
    groups.emplace_back(input.station.rate * offer.link->access.slot, input.sender->count);
  std::ranges::sort(groups, std::greater<>());
  for (size_t i = 1; i < groups.size(); ++i) groups[i].second += groups[i - 1].second;
  return groups;
}

bool is_overloaded(const LinkLoad& offer) {
  return arrivals_per_slot(offer) >= 1 || std::ranges::any_of(busiest_groups(offer), [&](const auto& group) {
           return group.first * group.second >= saturate(*offer.link, group.second).unstable_from;
         });
}

}  // namespace

Solution solve_with_retries(const LinkLoad& offer) {
  const AccessSpec& access = offer.link->access;
  const double load = arrivals_per_slot(offer);
  const Saturation full = saturate(*offer.link, access.stations);
  const double heaviest = busiest_groups(offer).front().first * access.stations;
  Solution solution{
      {.inexact_reason = "no formula gives the delay under this retry rule", .capacity = full.throughput}};
  LinkPrediction& link = solution.link;
  link.visits = offer.visits_waiting(std::nullopt);
  link.remark = fmt::format("with every queue full it carries {}{} a {}", full.exact ? "" : "about ",
                            format_number(full.throughput), access.is_slotted() ? "slot" : "packet time");
  if (access.retry == Retry::kPseudoBayesian && load < 1 / e) {
    link.inexact_reason = "the pseudo-Bayesian delay is Bertsekas and Gallager's approximation for a large crowd";
    link.visits = offer.visits_waiting(access.slot * pseudo_bayesian_wait(load));
  }

  if (!access.buffered) {
    // Arrivals at a busy station are lost, which matters little in a large crowd.
    constexpr double kCrowd = 100;
    const bool is_steady = access.method == AccessMethod::kTree || access.retry == Retry::kPseudoBayesian;
    link.rates = access.stations >= kCrowd && is_steady ? Rates::kApproximate : Rates::kUnknown;
    for (VisitPrediction& visit : link.visits) visit.carried = std::min(1.0, full.throughput / load);
    solution.drops_waiting_packets = true;
  } else if (is_overloaded(offer)) {
    link.inexact_reason.clear();
    link.remark = fmt::format("it is offered {}, but {}", format_number(load), link.remark);
    link.rates = full.exact && heaviest <= load * (1 + 1e-9) ? Rates::kExact : Rates::kApproximate;
    for (VisitPrediction& visit : link.visits)
      visit = {.stable = false, .carried = std::min(1.0, full.throughput / load)};
    if (access.retry == Retry::kProbability && load < best_crowd_throughput(*offer.link)) {
      link.warning = "It may run well for a long time, until enough stations happen to be backlogged at once.";
    }
  } else if ((access.retry == Retry::kPseudoBayesian ? load : heaviest) >= full.stable_below) {
    link.rates = load < full.throughput ? Rates::kApproximate : Rates::kUnknown;
    link.inexact_reason = "no exact result says whether this retry rule is stable here";
  } else {
    link.memory = 10 / std::pow(1 - load / full.throughput, 2);
  }
  return solution;
}

}  // namespace linklab
