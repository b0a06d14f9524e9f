#pragma once

#include <vector>

#include "core/network/node.h"

namespace linklab {

// How a node picks among several next hops.
enum class Balance { kShares, kRoundRobin, kRandom, kShortestQueue };

// The next hops of a sender or link, as its `to` key gives them.
struct Target {
  struct Choice {
    NodeId node = 0;
    double share = 0;
  };
  std::vector<Choice> choices;
  Balance balance = Balance::kShares;
};

}  // namespace linklab
