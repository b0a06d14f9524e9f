#pragma once

#include <cstddef>
#include <vector>

#include "core/units.h"

namespace linklab {

// The states and the whole distribution of the wait in M/D/1, by sums of positive terms.
// Erlang's own formula alternates in sign and loses all its digits in the tail.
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
  // Beyond those listed, states fall by this ratio.
  double decay_ = 0;
};

}  // namespace linklab
