#include "theory/offer.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "core/limits.h"
#include "core/text.h"

namespace linklab {
namespace {

std::string kendall_letter(const std::optional<Distribution>& law) {
  using Shape = Distribution::Shape;
  if (law && law->shape() == Shape::kExponential) return "M";
  return law && law->is_constant() ? "D" : "G";
}

}  // namespace

double Offer::moment(int order) const {
  double sum = 0;
  for (const Input& input : inputs) {
    if (input.rate.value > 0) sum += input.rate / stream.rate * input.transmission.law.moment(order);
  }
  return sum;
}

double Offer::transmission_variability() const { return std::max(0.0, moment(2) / std::pow(moment(1), 2) - 1); }

Seconds Offer::longest_transmission() const {
  Seconds longest;
  for (const Input& input : inputs) longest = std::max(longest, Seconds(input.transmission.law.most()));
  return longest;
}

std::optional<Distribution> Offer::common_law() const {
  if (inputs.empty()) return std::nullopt;
  const Distribution& first = inputs.front().transmission.law;
  for (const Input& input : inputs) {
    if (!input.transmission.law.is_like(first)) return std::nullopt;
  }
  return first;
}

bool Offer::is_exponential() const { return kendall_letter(common_law()) == "M"; }

bool Offer::is_constant() const { return kendall_letter(common_law()) == "D"; }

std::string Offer::why_not_poisson() const {
  if (link->bandwidth && !stream.lengths_used_at.empty()) {
    return "packets keep the length that they had at " + in_quotes(stream.lengths_used_at) +
           ", which ties it to their timing";
  }
  return stream.is_poisson() ? "" : "arrivals are not Poisson, since " + stream.origin;
}

std::string Offer::kendall() const {
  const std::string arrivals =
      kendall_letter(stream.gaps) + (stream.batch > 1 ? fmt::format("[{}]", stream.batch) : "");
  return arrivals + "/" + kendall_letter(common_law()) + kendall_tail();
}

std::string Offer::kendall_tail() const {
  const Queueing& queueing = link->queueing;
  constexpr std::array kOrders = {"", " LIFO", " priority", " preemptive", " PS", " DRR", " CoDel"};
  return fmt::format("/{}{}{}", queueing.is_endless() ? "∞" : std::to_string(queueing.servers),
                     queueing.room != Queueing::kUnlimited ? fmt::format("/{}", queueing.capacity()) : "",
                     kOrders.at(static_cast<size_t>(queueing.order)));
}

std::vector<VisitPrediction> Offer::visits_waiting(std::optional<Seconds> wait) const {
  std::vector<VisitPrediction> visits;
  for (const Input& input : inputs) visits.push_back({.wait = wait, .transmission = input.transmission.mean()});
  return visits;
}

std::vector<double> list_states(const std::function<double(size_t)>& chance) {
  std::vector<double> states;
  for (double left = 1; left > 1e-6 && states.size() < limits::kStates; left -= states.back())
    states.push_back(chance(states.size()));
  return states;
}

}  // namespace linklab
