#pragma once

#include <cstdint>
#include <vector>

#include "theory/prediction.h"

namespace linklab {

// The Markov chain of slotted ALOHA with unbuffered stations and a fixed retry probability (Bertsekas and Gallager,
// Data Networks, section 4.2.2). Its state is the backlog: the number of stations that hold a packet which has
// collided. The backlog falls by at most one per slot.
class BacklogChain {
 public:
  // `arrival` is the probability that an idle station has a new packet for a slot. `retry` is the probability that a
  // backlogged station transmits in a slot.
  BacklogChain(uint32_t stations, double arrival, double retry);

  // Whether the chain can be solved in about a second.
  bool is_small_enough() const;
  // The steady-state probability of each backlog.
  std::vector<double> stationary() const;
  // The expected successes, attempts and change of the backlog in a slot that starts with that backlog.
  double successes(uint32_t backlog) const;
  double attempts(uint32_t backlog) const { return (stations_ - backlog) * arrival_ + backlog * retry_; }
  double drift(uint32_t backlog) const { return (stations_ - backlog) * arrival_ - successes(backlog); }
  // The backlogs at which the drift changes sign, lowest first.
  std::vector<Equilibrium> equilibria() const;
  // The mean number of slots until a backlog that starts at zero first reaches that value.
  double slots_to_reach(uint32_t backlog) const;

 private:
  // The logarithms of the probabilities that the backlog grows by 1, 2 and so on, and that it falls by 1.
  std::vector<double> log_rises(uint32_t backlog) const;
  double log_fall(uint32_t backlog) const;
  uint32_t longest_rise(uint32_t backlog) const;

  uint32_t stations_;
  double arrival_;
  double retry_;
};

}  // namespace linklab
