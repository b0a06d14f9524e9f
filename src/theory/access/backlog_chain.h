#pragma once

#include <cstdint>
#include <vector>

#include "theory/prediction.h"

namespace linklab {

// Slotted ALOHA with unbuffered stations and a fixed chance of retrying. The number of backlogged stations is a
// Markov chain, which falls by at most one a slot.
class BacklogChain {
 public:
  // `arrival` is the chance that a free station has a new packet for a slot.
  BacklogChain(uint32_t stations, double arrival, double retry);

  // Whether solving it stays within about a second.
  bool is_small_enough() const;
  std::vector<double> stationary() const;
  // Expected in a slot that starts with that backlog.
  double successes(uint32_t backlog) const;
  double attempts(uint32_t backlog) const { return (stations_ - backlog) * arrival_ + backlog * retry_; }
  double drift(uint32_t backlog) const { return (stations_ - backlog) * arrival_ - successes(backlog); }
  // Where the drift changes sign, lowest first.
  std::vector<Equilibrium> equilibria() const;
  // The mean number of slots from no backlog until it is at least that.
  double slots_to_reach(uint32_t backlog) const;

 private:
  // The logarithms of the chances that the backlog grows by 1, 2 and so on, and that it falls.
  std::vector<double> log_rises(uint32_t backlog) const;
  double log_fall(uint32_t backlog) const;
  uint32_t longest_rise(uint32_t backlog) const;

  uint32_t stations_;
  double arrival_;
  double retry_;
};

}  // namespace linklab
