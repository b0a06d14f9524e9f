#pragma once

#include <optional>

#include "model/impairment/correlated_random.h"

namespace linklab {

// Draws a multiple of the jitter.
double draw_jitter(JitterShape shape, Random& random);

// Draws each packet's delay as netem's `delay`, `distribution` and `reorder` words describe it.
class NetemDelay {
 public:
  // `name` keys its random streams.
  NetemDelay(uint64_t seed, std::string_view name)
      : reorderings_(Random(seed, name, "netem reorder")), jitters_(seed, name, "netem jitter") {}

  // Whether the next packet is reordered, and so skips the delay. If not, `draw` gives its delay.
  bool reorders(const Netem& netem);
  Seconds draw(const Netem& netem);

 private:
  CorrelatedRandom reorderings_;
  Random jitters_;
  // The previous packet's jitter, as a multiple of the amount that the words give.
  std::optional<double> jitter_;
  uint64_t since_reordering_ = 0;
};

}  // namespace linklab
