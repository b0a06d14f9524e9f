#include "theory/access/contention.h"

#include <fmt/format.h>

#include <array>
#include <cmath>

#include "core/text/text.h"

namespace linklab {
namespace {

std::string name_of(const AccessSpec& access) {
  return access.method == AccessMethod::kTree ? "tree" : access.method.label;
}

// What the formulas take for granted beside Poisson arrivals. Empty if it holds.
std::string misfit(const LinkLoad& offer) {
  const AccessSpec& access = offer.link->access;
  if (offer.link->queueing.is_limited()) return "no formula here covers contention with finite queues";
  if (offer.stream.is_clockwork) return "whether periodic stations collide depends on their phases";
  if (offer.longest_transmission() > access.slot * kSlotRounding) return "some packets are too long for the slot";
  const bool fills_slot = offer.is_constant() && offer.mean_transmission() * kSlotRounding >= access.slot;
  return access.is_slotted() || fills_slot ? ""
                                           : "without slots, the formulas need every packet to take one packet time";
}

}  // namespace

double arrivals_per_slot(const LinkLoad& offer) { return offer.stream.rate * offer.link->access.slot; }

Seconds rest_of_slot(double arrivals, Seconds slot) {
  return slot * (arrivals < 1e-4 ? 0.5 + arrivals / 12 : 1 - 1 / arrivals + 1 / std::expm1(arrivals));
}

double crowd_throughput(const LinkSpec& link, double attempts) {
  if (link.access.method != AccessMethod::kCsma)
    return attempts * std::exp(link.access.is_slotted() ? -attempts : -2 * attempts);
  const double sensing = link.propagation.mean() / link.access.slot;
  const double alone = std::exp(-sensing * attempts);
  return attempts * alone / (attempts * (1 + 2 * sensing) + alone);
}

double best_crowd_throughput(const LinkSpec& link) {
  double low = -10;
  double high = 20;
  for (int i = 0; i < 100; ++i) {
    const double third = (high - low) / 3;
    const bool rising = crowd_throughput(link, std::exp(low + third)) < crowd_throughput(link, std::exp(high - third));
    (rising ? low : high) += rising ? third : -third;
  }
  return crowd_throughput(link, std::exp(low));
}

std::optional<Solution> solve_contention(const LinkLoad& offer) {
  const AccessSpec& access = offer.link->access;
  if (!access.is_contention()) return std::nullopt;
  std::optional<Solution> solution;
  if (const std::string reason = misfit(offer); !reason.empty()) {
    solution =
        Solution{{.inexact_reason = reason, .rates = Rates::kUnknown, .visits = offer.visits_waiting(std::nullopt)}};
  } else if (access.retry == Retry::kGiveUp) {
    solution = solve_without_retries(offer);
  } else {
    solution = solve_backlog_chain(offer);
  }
  if (!solution) solution = solve_with_retries(offer);

  LinkPrediction& link = solution->link;
  link.model = name_of(access);
  // Where nothing is dropped, what goes in comes out, whatever its timing.
  if (const std::string reason = offer.why_not_poisson(); !reason.empty() && link.inexact_reason.empty())
    link.inexact_reason = reason;
  if (!offer.stream.is_poisson() && solution->drops_waiting_packets)
    link.rates = std::max(link.rates, Rates::kApproximate);
  return solution;
}

// Stations act apart, so a packet gets through if each of the others happens to keep quiet.
Solution solve_without_retries(const LinkLoad& offer) {
  const AccessSpec& access = offer.link->access;
  Solution solution{.link = {.visits = offer.visits_waiting(Seconds())}, .drops_waiting_packets = true};
  LinkPrediction& link = solution.link;
  std::vector<double> log_quiet;
  double log_all_quiet = 0;
  double attempts = 0;
  for (size_t i = 0; i < offer.inputs.size(); ++i) {
    const double arrivals = offer.inputs[i].station.rate * access.slot;
    VisitPrediction& visit = link.visits[i];
    double sends = std::min(arrivals, 1 - 1e-15);
    if (access.buffered) {
      visit.stable = arrivals < 1 - 1e-12;
      visit.wait = access.slot * ((access.is_slotted() ? 1 : sends) / (2 * (1 - sends)));
      link.memory += offer.inputs[i].sender->count * sends / std::pow(1 - sends, 2);
    } else if (access.is_slotted()) {
      sends = std::min(-std::expm1(-arrivals), sends);
      visit.wait = rest_of_slot(arrivals, access.slot);
    } else {
      sends = arrivals / (1 + arrivals);
    }
    visit.carried = arrivals > 0 ? sends / arrivals : 1;
    log_quiet.push_back(std::log1p(-sends) - (access.is_slotted() ? 0 : arrivals));
    log_all_quiet += offer.inputs[i].sender->count * log_quiet.back();
    attempts += offer.inputs[i].sender->count * sends;
  }
  link.attempts = attempts;
  link.blocking = std::max(0.0, 1 - attempts / arrivals_per_slot(offer));
  const double crowd = crowd_throughput(*offer.link, attempts);
  const bool senses = access.method == AccessMethod::kCsma;
  for (size_t i = 0; i < offer.inputs.size(); ++i) {
    if (link.visits[i].stable)
      link.visits[i].carried *= senses ? crowd / attempts : std::exp(log_all_quiet - log_quiet[i]);
  }
  if (senses) {
    link.inexact_reason = "Kleinrock and Tobagi's throughput is that of an endless crowd";
    link.rates = Rates::kApproximate;
  } else {
    link.remark = fmt::format("a large crowd would carry G·e^(−{}G) = {:.4g}", access.is_slotted() ? "" : "2", crowd);
  }
  link.capacity = best_crowd_throughput(*offer.link);
  return solution;
}

}  // namespace linklab
