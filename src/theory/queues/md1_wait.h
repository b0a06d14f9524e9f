#pragma once

#include <cstddef>
#include <vector>

#include "core/units.h"

namespace linklab {

// The state probabilities and the waiting time distribution of M/D/1, for a load below 1. It uses sums of positive
// terms, because Erlang's formula alternates in sign and loses all precision in the tail.
class Md1Wait {
 public:
  Md1Wait(double load, Seconds service);

  // P(n in the system).
  double state(size_t n) const;
  // P(wait > time).
  double survival(Seconds time) const;

 private:
  double more_than(double n) const;

  double load_;
  Seconds service_;
  std::vector<double> states_;
  std::vector<double> tails_;
  // Beyond the listed states, the probabilities fall by this ratio.
  double decay_ = 0;
};

}  // namespace linklab
