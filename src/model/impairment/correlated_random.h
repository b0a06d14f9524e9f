#pragma once

#include <cmath>

#include "core/random/random.h"
#include "scenario/formats/netem/netem.h"

namespace linklab {

// Decides events the way netem does when a probability comes with a "correlation": each random number is a weighted
// mean of a fresh one and the previous one.
class CorrelatedRandom {
 public:
  explicit CorrelatedRandom(Random random) : random_(random) {}

  bool happens(const SmoothedChance& event) {
    if (event.chance == 0) return false;
    previous_ = std::lerp(random_.uniform(), previous_, event.smoothing);
    return previous_ < event.chance;
  }

  Random& stream() { return random_; }

 private:
  Random random_;
  double previous_ = 0.5;
};

}  // namespace linklab
