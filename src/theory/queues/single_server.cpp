// One server with unlimited room, and the approximation for whatever fits no other formula.

#include <algorithm>
#include <cmath>
#include <map>
#include <memory>
#include <utility>

#include "theory/link_load.h"
#include "theory/queues/birth_death.h"
#include "theory/queues/md1_wait.h"

namespace linklab {
namespace {

// Pollaczek and Khinchine's mean wait at that arrival rate.
Seconds poisson_wait(const LinkLoad& offer, Rate rate) {
  return Seconds(rate.value * offer.moment(2) / (2 * (1 - rate * offer.mean_transmission())));
}

// In M/Hk/1 the wait is a mix of k exponentials, whose rates lie between those of the transmission's phases.
void add_hyperexponential_law(const LinkLoad& offer, LinkPrediction& link) {
  constexpr size_t kMaxPhases = 16;
  // The rate of packets in each phase, by the phase's own rate.
  std::map<double, double> phases;
  for (const Input& input : offer.inputs) {
    const Distribution& distribution = input.transmission.distribution;
    if (distribution.shape() != Distribution::Shape::kExponential &&
        distribution.shape() != Distribution::Shape::kHyperexponential)
      return;
    for (const auto& [share, mean] : distribution.branches()) phases[1 / mean] += share * input.rate.value;
  }
  if (phases.size() > kMaxPhases) return;
  const auto sum_at = [&](double rate, int power) {
    double sum = 0;
    for (const auto& [own, arrivals] : phases) sum += arrivals / std::pow(own - rate, power);
    return sum;
  };
  std::vector<Distribution::Branch> waits;
  double below = 0;
  for (const auto& [own, arrivals] : phases) {
    double low = std::exchange(below, own);
    double high = own;
    for (int i = 0; i < 100; ++i) (sum_at((low + high) / 2, 1) < 1 ? low : high) = (low + high) / 2;
    waits.push_back({(1 - offer.load()) / (low * sum_at(low, 2)), 1 / low});
  }
  for (size_t i = 0; i < offer.inputs.size(); ++i)
    link.visits[i].distribution = exponential_mix_law(waits, offer.inputs[i].transmission.distribution);
}

Solution without_finite_wait(const LinkLoad& offer, const std::string& cause) {
  return {{.inexact_reason = cause, .visits = offer.visits_waiting(std::nullopt)}};
}

}  // namespace

std::optional<Solution> solve_mm1(const LinkLoad& offer) {
  if (!offer.stream.is_poisson() || !offer.is_exponential() || !offer.link->queueing.is_plain()) return std::nullopt;
  const double load = offer.load();
  const Seconds delay = offer.mean_transmission() / (1 - load);
  Solution solution{{.inexact_reason = offer.why_not_poisson(),
                     .wait_probability = load,
                     .visits = offer.visits_waiting(delay * load)},
                    true};
  for (VisitPrediction& visit : solution.link.visits)
    visit.distribution = DelayDistribution::of(Distribution::exponential(delay.value));
  solution.link.states = list_states([&](size_t n) { return (1 - load) * std::pow(load, n); });
  return solution;
}

std::optional<Solution> solve_mg1(const LinkLoad& offer) {
  const QueueSpec& queueing = offer.link->queueing;
  if (!offer.stream.is_poisson() || queueing.servers > 1 ||
      !queueing.discipline.is_one_of({DisciplineKind::kFifo, DisciplineKind::kLifo}))
    return std::nullopt;
  if (!std::isfinite(offer.moment(2))) {
    return without_finite_wait(offer, "transmission times have infinite variance, so the mean wait is infinite");
  }
  const double load = offer.load();
  Solution solution{{.inexact_reason = offer.why_not_poisson(),
                     .wait_probability = load,
                     .states = {1 - load},
                     .visits = offer.visits_waiting(poisson_wait(offer, offer.stream.rate))}};
  const bool is_fifo = queueing.discipline == DisciplineKind::kFifo;
  if (is_fifo) add_hyperexponential_law(offer, solution.link);
  if (!offer.is_constant()) return solution;
  const Seconds service = offer.mean_transmission();
  const auto queue = std::make_shared<Md1Wait>(load, service);
  for (VisitPrediction& visit : solution.link.visits)
    if (is_fifo) visit.distribution = {[queue, service](Seconds time) { return queue->survival(time - service); }};
  solution.link.states = list_states([&](size_t n) { return queue->state(n); });
  return solution;
}

// Kingman's formula, or Allen and Cunneen's for several servers, with Krämer and Langenbach-Belz's correction for
// smooth arrivals.
std::optional<Solution> solve_approximately(const LinkLoad& offer) {
  const QueueSpec& queueing = offer.link->queueing;
  const double load = offer.load() / queueing.total_speed();
  const double arrivals = offer.stream.variability;
  const double both = arrivals + offer.transmission_variability();
  if (!std::isfinite(both)) {
    return without_finite_wait(offer,
                               "gaps or transmission times have infinite variance, which no formula here covers");
  }
  Seconds wait = offer.mean_transmission() *
                 (erlang_c(queueing.servers, load * queueing.servers) / queueing.total_speed() / (1 - load) * both / 2);
  if (arrivals < 1 && both > 0) wait = wait * std::exp(-2 * (1 - load) * std::pow(1 - arrivals, 2) / (3 * load * both));
  // Bursts cannot do more harm than their peak rate would if it never stopped.
  const std::optional<Rate> peak = offer.stream.peak;
  if (peak && queueing.servers == 1 && *peak * offer.mean_transmission() < 1)
    wait = std::min(wait, poisson_wait(offer, *peak));
  wait += offer.mean_transmission() * (std::max(0.0, offer.stream.batch / queueing.total_speed() - 1) / 2);
  std::string inexact_reason = offer.why_not_poisson();
  if (inexact_reason.empty())
    inexact_reason =
        "no exact formula fits " + offer.kendall() + (queueing.speeds.empty() ? "" : " with unequal servers");
  return Solution{{.inexact_reason = inexact_reason,
                   .rates = queueing.speeds.empty() ? Rates::kExact : Rates::kApproximate,
                   .visits = offer.visits_waiting(wait)}};
}

}  // namespace linklab
