// Solving chains of 100,000 states takes about a second, so this is not a unit test.

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "maths/markov.h"
#include "support/support.h"

namespace linklab {
namespace {

MarkovChain finite_queue_chain(uint32_t states, double load) {
  MarkovChain chain{states, {}, true};
  for (uint32_t state = 1; state < states; ++state) {
    chain.moves.push_back({state - 1, state, load});
    chain.moves.push_back({state, state - 1, 1});
  }
  return chain;
}

TEST(LargeMarkovChain, LongQueuesAreGeometricHoweverTheirStatesAreNumbered) {
  constexpr uint32_t kLength = 100'000;
  for (const double load : {0.5, 0.9999, 1.0001, 2.0}) {
    for (const uint32_t shift : {0, 777}) {
      MarkovChain chain = finite_queue_chain(kLength, load);
      for (MatrixEntry& move : chain.moves)
        move = {(move.row + shift) % kLength, (move.column + shift) % kLength, move.value};
      const double ratio = std::min(load, 1 / load);
      const uint32_t peak = ((load < 1 ? 0 : kLength - 1) + shift) % kLength;
      EXPECT_TRUE(is_near(stationary_distribution(chain)[peak], (1 - ratio) / (1 - std::pow(ratio, kLength))))
          << load << " " << shift;
    }
  }
}

}  // namespace
}  // namespace linklab
