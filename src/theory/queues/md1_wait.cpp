#include "theory/queues/md1_wait.h"

#include <array>
#include <cmath>

namespace linklab {
namespace {

// A Poisson count with a mean below 1 practically never reaches this.
constexpr size_t kMaxArrivals = 40;
constexpr size_t kListedStates = 80;

using PoissonTerms = std::array<double, kMaxArrivals>;

PoissonTerms poisson_terms(double mean) {
  PoissonTerms terms{std::exp(-mean)};
  for (size_t k = 1; k < terms.size(); ++k) terms[k] = terms[k - 1] * mean / static_cast<double>(k);
  return terms;
}

}  // namespace

// This solves the Markov chain embedded at departures, in which the probability flow down across each level equals the
// flow up across it.
Md1Wait::Md1Wait(double load, Seconds service) : load_(load), service_(service), states_{1 - load} {
  const PoissonTerms arrivals = poisson_terms(load);
  PoissonTerms at_least = arrivals;
  for (size_t k = kMaxArrivals - 1; k-- > 0;) at_least[k] += at_least[k + 1];
  for (size_t n = 1; n < kListedStates; ++n) {
    double up = 0;
    for (size_t from = 0; from < n; ++from) {
      const size_t needed = from == 0 ? n : n - from + 1;
      if (needed < kMaxArrivals) up += states_[from] * at_least[needed];
    }
    states_.push_back(up / arrivals[0]);
  }
  if (states_.back() > 0) decay_ = states_.back() / states_[kListedStates - 2];
  tails_.assign(kListedStates, states_.back() * decay_ / (1 - decay_));
  for (size_t n = kListedStates - 1; n-- > 0;) tails_[n] = tails_[n + 1] + states_[n + 1];
}

double Md1Wait::state(size_t n) const {
  return n < kListedStates ? states_[n] : states_.back() * std::pow(decay_, n + 1 - kListedStates);
}

double Md1Wait::more_than(double n) const {
  return n < kListedStates ? tails_[static_cast<size_t>(n)] : tails_.back() * std::pow(decay_, n + 1 - kListedStates);
}

// This is Franx's formula. The wait ends within k service times unless the queue a little earlier, plus the arrivals
// since then, exceeds k packets.
double Md1Wait::survival(Seconds time) const {
  if (time.value < 0) return 1;
  const double services = std::floor(time / service_) + 1;
  const PoissonTerms since = poisson_terms(load_ * (services - time / service_));
  double sum = 0;
  for (size_t k = 0; k < kMaxArrivals; ++k) {
    const double max_ahead = services - static_cast<double>(k);
    sum += since[k] * (max_ahead > 0 ? more_than(max_ahead) : 1);
  }
  return sum;
}

}  // namespace linklab
