#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "core/units.h"

namespace linklab {

// A flow that competes for links.
struct Claim {
  // One link that it crosses, and the time that each of its packets takes there.
  struct Use {
    size_t link = 0;
    Seconds time;
  };

  // The most that it will take, which may be infinite.
  Rate demand;
  // Flows with the same bottleneck get packet rates in proportion to this.
  double weight = 1;
  std::vector<Use> uses;
};

struct FairShare {
  Rate rate;
  // It is absent if the flow gets all that it demands.
  std::optional<size_t> bottleneck;
};

// The weighted max-min fair allocation: no flow can get more without taking from one that has no more for its weight.
std::vector<FairShare> max_min_shares(const std::vector<Claim>& claims, size_t links);

}  // namespace linklab
