#include "theory/access/backlog_chain.h"

#include <algorithm>
#include <cmath>
#include <deque>
#include <limits>

namespace linklab {
namespace {

// The probabilities span thousands of orders of magnitude, so they are kept as logarithms.
constexpr double kLogOfZero = -std::numeric_limits<double>::infinity();

double log_sum(double a, double b) {
  if (a < b) std::swap(a, b);
  return b == kLogOfZero || a - b > 40 ? a : a + std::log1p(std::exp(b - a));
}

// The logarithms of the probabilities that none of `count` stations transmits, and that exactly one does.
double log_none(double count, double probability) { return count == 0 ? 0 : count * std::log1p(-probability); }
double log_one(double count, double probability) {
  return count == 0 ? kLogOfZero : std::log(count * probability) + log_none(count - 1, probability);
}

}  // namespace

// Probabilities of 1 are lowered slightly, so that every state can be left. This changes only the last digits of the
// results.
BacklogChain::BacklogChain(uint32_t stations, double arrival, double retry)
    : stations_(stations), arrival_(std::min(arrival, 1 - 1e-15)), retry_(std::min(retry, 1 - 1e-15)) {}

uint32_t BacklogChain::longest_rise(uint32_t backlog) const {
  const double mean = (stations_ - backlog) * arrival_;
  return std::min(stations_ - backlog, static_cast<uint32_t>(mean + 12 * std::sqrt(mean) + 24));
}

bool BacklogChain::is_small_enough() const { return static_cast<double>(stations_) * longest_rise(0) < 5e7; }

double BacklogChain::log_fall(uint32_t backlog) const {
  return log_none(stations_ - backlog, arrival_) + log_one(backlog, retry_);
}

double BacklogChain::successes(uint32_t backlog) const {
  return std::exp(log_one(stations_ - backlog, arrival_) + log_none(backlog, retry_)) + std::exp(log_fall(backlog));
}

std::vector<double> BacklogChain::log_rises(uint32_t backlog) const {
  const double free = stations_ - backlog;
  const double log_odds = std::log(arrival_) - std::log1p(-arrival_);
  std::vector<double> rises(longest_rise(backlog));
  double log_probability = log_none(free, arrival_);
  for (size_t k = 0; k < rises.size(); ++k) {
    const auto before = static_cast<double>(k);
    rises[k] = log_probability += std::log((free - before) / (before + 1)) + log_odds;
  }
  // A single new packet joins the backlog only if it collides with a retransmission.
  if (!rises.empty()) rises[0] += std::log(-std::expm1(log_none(backlog, retry_)));
  return rises;
}

// In the steady state, the probability flow down across each level equals the flow up across it. That gives each state
// from those below it.
std::vector<double> BacklogChain::stationary() const {
  std::vector<double> states(stations_ + 1, kLogOfZero);
  std::vector<double> flow_up(stations_ + 1, kLogOfZero);
  for (uint32_t n = 0; n <= stations_; ++n) {
    states[n] = n == 0 ? 0 : flow_up[n] - log_fall(n);
    const std::vector<double> rises = log_rises(n);
    double at_least = kLogOfZero;
    for (size_t k = rises.size(); k-- > 0;) {
      at_least = log_sum(at_least, rises[k]);
      flow_up[n + k + 1] = log_sum(flow_up[n + k + 1], states[n] + at_least);
    }
  }
  const double largest = std::ranges::max(states);
  double sum = 0;
  for (double& state : states) sum += state = std::exp(state - largest);
  for (double& state : states) state /= sum;
  return states;
}

std::vector<Equilibrium> BacklogChain::equilibria() const {
  std::vector<Equilibrium> found;
  double before = drift(0);
  if (before <= 0) found.push_back({0, successes(0), true});
  for (uint32_t n = 1; n <= stations_; ++n) {
    const double now = drift(n);
    if ((before > 0) != (now > 0)) {
      const double part = before / (before - now);
      found.push_back({n - 1 + part, (stations_ - (n - 1 + part)) * arrival_, before > 0});
    }
    before = now;
  }
  return found;
}

// For each level n in turn, this finds the mean time until the backlog first exceeds n, and the distribution of the
// state that it then lands in. Nothing is subtracted, so even times of 10^300 slots keep their precision.
double BacklogChain::slots_to_reach(uint32_t backlog) const {
  std::deque<double> landing;
  std::vector<double> stops_at(stations_ + 1);
  stops_at[0] = 1;
  double climb = 0;
  double total = 0;
  for (uint32_t n = 0; n < backlog && std::isfinite(total); ++n) {
    const double fall = std::exp(log_fall(n));
    const std::vector<double> rises = log_rises(n);
    if (!landing.empty()) landing.pop_front();
    landing.resize(std::max(landing.size(), rises.size()));
    double escape = 0;
    for (size_t k = 0; k < landing.size(); ++k)
      escape += landing[k] = fall * landing[k] + (k < rises.size() ? std::exp(rises[k]) : 0);
    climb = (1 + fall * climb) / escape;
    total += stops_at[n] * climb;
    for (size_t k = 0; k < landing.size(); ++k) stops_at[n + k + 1] += stops_at[n] * (landing[k] /= escape);
  }
  return std::isfinite(total) ? total : std::numeric_limits<double>::infinity();
}

}  // namespace linklab
