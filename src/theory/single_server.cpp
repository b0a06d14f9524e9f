// One server, first in, first out, with unlimited room.

#include <algorithm>
#include <cmath>
#include <memory>

#include "theory/md1_wait.h"
#include "theory/offer.h"

namespace linklab {
namespace {

// Pollaczek and Khinchine's mean wait at that arrival rate.
Seconds poisson_wait(const Offer& offer, Rate rate) {
  return Seconds(rate.value * offer.moment(2) / (2 * (1 - rate * offer.mean_transmission())));
}

Solution without_finite_wait(const Offer& offer, const std::string& cause) {
  return {{.doubt = cause, .visits = offer.visits_waiting(std::nullopt)}};
}

}  // namespace

std::optional<Solution> solve_mm1(const Offer& offer) {
  if (!offer.stream.is_poisson() || !offer.is_exponential()) return std::nullopt;
  const double load = offer.load();
  const Seconds delay = offer.mean_transmission() / (1 - load);
  Solution solution{
      {.doubt = offer.why_not_poisson(), .wait_probability = load, .visits = offer.visits_waiting(delay * load)}, true};
  for (VisitPrediction& visit : solution.link.visits) visit.law = DelayLaw::of(Distribution::exponential(delay.value));
  solution.link.states = list_states([&](size_t n) { return (1 - load) * std::pow(load, n); });
  return solution;
}

std::optional<Solution> solve_mg1(const Offer& offer) {
  if (!offer.stream.is_poisson()) return std::nullopt;
  if (!std::isfinite(offer.moment(2))) {
    return without_finite_wait(offer, "transmission times have infinite variance, so the mean wait is infinite");
  }
  const double load = offer.load();
  Solution solution{{.doubt = offer.why_not_poisson(),
                     .wait_probability = load,
                     .states = {1 - load},
                     .visits = offer.visits_waiting(poisson_wait(offer, offer.stream.rate))}};
  if (!offer.is_constant()) return solution;
  const Seconds service = offer.mean_transmission();
  const auto queue = std::make_shared<Md1Wait>(load, service);
  for (VisitPrediction& visit : solution.link.visits)
    visit.law = {[queue, service](Seconds time) { return queue->survival(time - service); }};
  solution.link.states = list_states([&](size_t n) { return queue->state(n); });
  return solution;
}

// Kingman's formula, with Krämer and Langenbach-Belz's correction for smooth arrivals.
std::optional<Solution> solve_approximately(const Offer& offer) {
  const double load = offer.load();
  const double arrivals = offer.stream.variability;
  const double both = arrivals + offer.transmission_variability();
  if (!std::isfinite(both)) {
    return without_finite_wait(offer,
                               "gaps or transmission times have infinite variance, which no formula here covers");
  }
  Seconds wait = offer.mean_transmission() * (load / (1 - load) * both / 2);
  if (arrivals < 1 && both > 0) wait = wait * std::exp(-2 * (1 - load) * std::pow(1 - arrivals, 2) / (3 * load * both));
  // Bursts cannot do more harm than their peak rate would if it never stopped.
  const std::optional<Rate> peak = offer.stream.peak;
  if (peak && *peak * offer.mean_transmission() < 1) wait = std::min(wait, poisson_wait(offer, *peak));
  wait += offer.mean_transmission() * (offer.stream.batch - 1) / 2;
  return Solution{{.doubt = offer.why_not_poisson(), .visits = offer.visits_waiting(wait)}};
}

}  // namespace linklab
