#include "theory/queues/poisson_counts.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "maths/special.h"

namespace linklab {
namespace {

constexpr double kNegligibleTail = 1e-30;

bool has_closed_form(const Distribution& time) { return !time.branches().empty(); }

// More than `count` events happen if the time outlasts event number count + 1, which has a gamma distribution. The
// range is cut wherever either factor may change quickly.
double integrate_count(const Distribution& time, double count) {
  const double reach = 12 * std::sqrt(count) + 50;
  const double from = std::max(0.0, count - reach);
  const double to = std::min(count + reach, time.max());
  const double deviation = time.mean() * std::sqrt(std::min(time.variability(), 1.0));
  std::vector<double> cuts = {from, to, count, time.min(), time.mean() - 8 * deviation, time.mean() + 8 * deviation};
  for (int power = 0; std::ldexp(time.mean(), power) < to; power += 3) cuts.push_back(std::ldexp(time.mean(), power));
  std::erase_if(cuts, [&](double cut) { return cut < from || cut > to; });
  std::ranges::sort(cuts);
  const double log_scale = log_factorial(count);
  const auto density = [&](double x) { return time.survival(x) * std::exp(count * std::log(x) - x - log_scale); };
  double sum = 0;
  for (size_t i = 1; i < cuts.size(); ++i) {
    if (cuts[i] > cuts[i - 1] && time.survival(cuts[i - 1]) > 1e-100) sum += integrate(density, cuts[i - 1], cuts[i]);
  }
  return std::min(sum, 1.0);
}

// In the steady state, the probability flow down across each level equals the flow up across it. That gives each state
// from those below it, by sums of positive terms.
std::vector<double> capped_states(const std::vector<double>& tails, size_t top) {
  constexpr double kHuge = 1e100;
  const double falls = std::max(1 - tails[0], 1e-16);
  std::vector<double> states(top + 1);
  states[0] = 1;
  size_t first = 0;
  for (size_t n = 1; n <= top && states[n - 1] > 1 / (kHuge * kHuge); ++n) {
    double up = n <= tails.size() ? states[0] * tails[n - 1] : 0;
    for (size_t k = 1; k < std::min(n, tails.size()); ++k) up += states[n - k] * tails[k];
    states[n] = up / falls;
    if (states[n] < kHuge) continue;
    // Under overload the states grow geometrically, and the lowest ones vanish beside the rest.
    for (size_t i = first; i <= n; ++i) states[i] /= kHuge;
    while (states[first] < 1 / kHuge) states[first++] = 0;
  }
  const double sum = std::reduce(states.begin(), states.end());
  for (double& state : states) state /= sum;
  return states;
}

}  // namespace

double count_exceeds(const Distribution& time, Rate rate, size_t count) {
  const Distribution events = time.scaled(rate.value);
  const auto k = static_cast<double>(count);
  if (!has_closed_form(events)) return integrate_count(events, k);
  const bool lists_values = events.is_constant() || events.shape() == Distribution::Shape::kDiscrete;
  double sum = 0;
  for (const auto& [probability, mean] : events.branches())
    sum += probability * (lists_values ? regularized_gamma_p(k + 1, mean) : std::pow(mean / (1 + mean), k + 1));
  return sum;
}

std::vector<double> count_tails(const Distribution& time, Rate rate, size_t max_terms, double negligible) {
  std::vector<double> tails;
  while (tails.size() < max_terms && (tails.empty() || tails.back() >= negligible))
    tails.push_back(count_exceeds(time, rate, tails.size()));
  return tails;
}

std::optional<CappedChain> solve_capped_chain(const std::vector<std::pair<double, Distribution>>& times, Rate rate,
                                              size_t top) {
  constexpr size_t kMaxProducts = 500'000'000;
  constexpr size_t kMaxIntegrals = 5000;
  const size_t wanted = top + 300;
  size_t integrals = 0;
  double mean = 0;
  std::vector<double> tails;
  for (const auto& [weight, time] : times) {
    const size_t affordable =
        std::min(kMaxProducts / wanted, has_closed_form(time) ? wanted : kMaxIntegrals - integrals);
    if (affordable == 0) return std::nullopt;
    if (affordable < wanted && count_exceeds(time, rate, affordable - 1) >= kNegligibleTail) return std::nullopt;
    const std::vector<double> own = count_tails(time, rate, std::min(affordable, wanted), kNegligibleTail);
    if (!has_closed_form(time)) integrals += own.size();
    tails.resize(std::max(tails.size(), own.size()));
    for (size_t k = 0; k < own.size(); ++k) tails[k] += weight * own[k];
    mean += weight * rate.value * time.mean();
  }
  CappedChain chain{capped_states(tails, top)};
  // E[max(N - k, 0)] is the sum of the tails from k on. A heavy tail goes on beyond the list.
  const double unlisted = tails.back() > 1e-13 ? std::max(0.0, mean - std::reduce(tails.begin(), tails.end())) : 0;
  std::partial_sum(tails.rbegin(), tails.rend(), tails.rbegin());
  for (size_t n = 0; n <= top; ++n) {
    const size_t room = top - std::max<size_t>(n, 1) + 1;
    chain.overflow += chain.states[n] * (unlisted + (room < tails.size() ? tails[room] : 0));
  }
  return chain;
}

}  // namespace linklab
