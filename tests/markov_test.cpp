#include "maths/markov.h"

#include <cmath>

#include "core/random/random.h"
#include "core/text/text.h"
#include "support.h"

namespace linklab {
namespace {

auto is_distribution(const std::vector<double>& expected) {
  return testing::Pointwise(testing::DoubleNear(1e-9), expected);
}

MarkovChain finite_queue_chain(uint32_t states, double load) {
  MarkovChain chain{states, {}, true};
  for (uint32_t state = 1; state < states; ++state) {
    chain.moves.push_back({state - 1, state, load});
    chain.moves.push_back({state, state - 1, 1});
  }
  return chain;
}

TEST(Markov, LongQueuesAreGeometricHoweverTheirStatesAreNumbered) {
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

Outcome solve_chain_text(const std::string& text, const std::string& options = "") {
  const TempFolder folder;
  folder.write("chain", text);
  return shell("linklab markov chain " + options, folder);
}

TEST(MarkovCommand, ReadsEveryForm) {
  for (const std::string text :
       {"[[0.5, 0.5], [0.25, 0.75]]", R"({"generator": [[-2, 2], [1, -1]]})", "birth: [120/min]\ndeath: [1]",
        "birth: [2, 0]\ndeath: [0, 1]", "{type: discrete, birth: [1/2], death: [25%]}", "1/2,1/2\n1/4,3/4\n",
        "Weather, daily\n\n;sun;rain\nsun;0,5;0,5\n\nrain;0,25;0,75\n", "a\tb\n-2\t2\n1\t-1\n",
        ",0,1\n0,.5,.5\n1,.25,.75\n", "1,2\n.5,.5\n.25,.75\n", "\"a,b\",.5,.5\nc,.25,.75\n"}) {
    const Outcome outcome = solve_chain_text(text, "--json");
    ASSERT_EQ(outcome.status, 0) << text << outcome.err;
    EXPECT_TRUE(is_near(std::stod(json_at(outcome.out, "stationary.0")), 1.0 / 3)) << text;
  }
}

TEST(MarkovCommand, ExplainsPeriodsAndClasses) {
  const Outcome cycle = solve_chain_text("[[0, 1], [1, 0]]", "--json --start 1 --time 3");
  EXPECT_THAT(json_at(cycle.out, "message"), HasSubstr("period 2"));
  EXPECT_EQ(json_at(cycle.out, "transient.0.distribution.0"), "1");
  EXPECT_THAT(cycle.out, HasSubstr(R"("limiting": null)"));
  EXPECT_THAT(solve_chain_text("[[1, 0], [0, 1]]", "--json").out,
              AllOf(HasSubstr("{0} and {1}"), HasSubstr("not unique")));
}

TEST(MarkovCommand, FitsTheScreenAndKeepsNamesAsText) {
  const Outcome outcome = solve_chain_text(R"({states: ["\e[2J", )" + std::string(200, 'x') +
                                           "], time: [1, 2, 3, 4, 5, 6, 7], rates: [[-1, 1], [2, -2]]}");
  EXPECT_THAT(outcome.out, AllOf(HasSubstr("t = 7 s"), Not(HasSubstr("\x1b"))));
  for (const std::string& line : split(outcome.out, '\n')) EXPECT_LE(display_width(line), 80);
}

TEST(MarkovCommand, NamesTheFault) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {".5,.5\n.5,.4", "chain:2: row 2 sums to 0.9, not 1"},
      {"- [-1, 1]\n- [.5, .5]", "chain:2: row 2 sums to 1, not 0"},
      {"[[1.5, -.5], [0, 1]]", "negative entry"},
      {"[[-.5, 1.5], [0, 1]]", "negative probability"},
      {".5,.5\n.5,.5\n.5,.5", "the matrix has 3 rows"},
      {"1,0\n1/0,1", "not a number"},
      {"{matrx: [[1]]}", "Did you mean 'matrix'?"},
      {"{birth: [1, 1], death: [1]}", "birth has 2 rates and death has 1"},
      {"{matrix: [[1]], initial: up}", "no state 'up'"},
      {"{matrix: [[1]], time: 1.5}", "not a whole number"},
      {"nothing here", "no matrix"}};
  for (const auto& [text, message] : cases) {
    const Outcome outcome = solve_chain_text(text);
    EXPECT_EQ(outcome.status, 2) << text;
    EXPECT_THAT(outcome.err, HasSubstr(message));
  }
}

TEST(Chains, MatchColumnsToRowsByName) {
  const auto solve = [](const std::string& csv) { return shell("printf '" + csv + "' | linklab markov -"); };
  // 0.9 / (0.5 + 0.9).
  EXPECT_THAT(solve(R"(,Sun,Rain\nrain,0.5,0.5\nsun,0.1,0.9\n)").out, HasSubstr("0.64"));
  EXPECT_THAT(solve(R"(sun  rain\nrain 0.5  0.5\nsun 0.1 0.9\n)").out, HasSubstr("0.64"));
  EXPECT_THAT(solve(R"(,rainy,sun\nrain,0.5,0.5\nsun,0.9,0.1\n)").out, HasSubstr("0.64"));
  EXPECT_THAT(solve(R"(,sun,rain\nrian,0.5,0.5\nsun,0.1,0.9\n)").err, HasSubstr(":2: the header has no column"));
}

}  // namespace
}  // namespace linklab
