#include <cmath>
#include <cstdint>
#include <vector>

#include "core/random/random.h"
#include "maths/markov.h"
#include "support/support.h"

namespace linklab {
namespace {

auto is_distribution(const std::vector<double>& expected) {
  return testing::Pointwise(testing::DoubleNear(1e-9), expected);
}

TEST(Markov, TwoStatesRelaxExponentially) {
  const MarkovChain chain{2, {{0, 1, 2}, {1, 0, 3}}, true};
  for (const double time : {0.0, 1e-6, 0.3, 4.0, 30.0, 1e4, 1e300}) {
    const double moved = 0.4 * (1 - std::exp(-5 * time));
    EXPECT_THAT(distribution_after(chain, {1, 0}, time).value(), is_distribution({1 - moved, moved})) << time;
  }
}

TEST(Markov, ASlowLeakIsNotTakenForConvergence) {
  const MarkovChain chain{3, {{0, 1, 1}, {1, 0, 1}, {0, 2, 1e-14}, {1, 2, 1e-14}}, true};
  EXPECT_TRUE(is_near(distribution_after(chain, {1, 0, 0}, 1e5).value()[2], 1e-9));
}

TEST(Markov, PureBirthIsPoisson) {
  MarkovChain chain{1500, {}, true};
  for (uint32_t state = 1; state < chain.states; ++state) chain.moves.push_back({state - 1, state, 1});
  std::vector<double> start(chain.states);
  start[0] = 1;
  EXPECT_TRUE(is_near(distribution_after(chain, start, 1000).value()[980],
                      std::exp(980 * std::log(1000.0) - 1000 - std::lgamma(981.0))));
}

TEST(Markov, AStepLeavesTheStationaryDistributionAlone) {
  Random random(1, "markov", "test");
  for (uint32_t states = 1; states < 60; ++states) {
    MarkovChain chain{states, {}, false};
    for (uint32_t from = 0; from < states; ++from) {
      const double share = 0.9 * random.uniform();
      chain.moves.push_back({from, static_cast<uint32_t>(random.below(states)), share});
      chain.moves.push_back({from, (from + 1) % states, 1 - share});
    }
    const std::vector<double> before = stationary_distribution(chain);
    std::vector<double> after(states);
    for (const MatrixEntry& move : chain.moves) after[move.column] += before[move.row] * move.value;
    EXPECT_THAT(after, is_distribution(before));
  }
}

TEST(Markov, ACycleKeepsItsPhase) {
  const MarkovChain chain{3, {{0, 1, 1}, {1, 2, 1}, {2, 0, 1}}, false};
  EXPECT_EQ(closed_classes(chain).front().period, 3);
  EXPECT_THAT(distribution_after(chain, {1, 0, 0}, 1e15).value(), is_distribution({0, 1, 0}));
}

TEST(Markov, GamblersRuin) {
  const MarkovChain chain{4, {{0, 0, 1}, {1, 0, 0.4}, {1, 2, 0.6}, {2, 1, 0.4}, {2, 3, 0.6}, {3, 3, 1}}, false};
  const double wins = (1 - 2.0 / 3) / (1 - std::pow(2.0 / 3, 3));
  EXPECT_THAT(limiting_distribution(chain, {0, 1, 0, 0}), is_distribution({1 - wins, 0, 0, wins}));
  EXPECT_THROW(stationary_distribution(chain), std::runtime_error);
}

}  // namespace
}  // namespace linklab
