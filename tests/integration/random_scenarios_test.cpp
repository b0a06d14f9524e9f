#include "engine/virtual_driver.h"
#include "model/model.h"
#include "support/random_scenario.h"
#include "support/support.h"

namespace linklab {
namespace {

TEST(RandomScenarios, GiveTheSameModelTimesOnBothClocks) {
  Random random(1, "test", "clocks");
  for (int i = 0; i < 80 && !HasFailure(); ++i) {
    expect_clocks_agree(random_scenario(random), {i % 2 == 0 ? "duration=50ms" : "packets=300"});
  }
}

// The pool knows how many packets the nodes hold, independently of the meters. Duplicates would count twice in it.
TEST(RandomScenarios, HoldExactlyThePacketsThatAreInFlight) {
  Random random(1, "test", "conservation");
  for (int checked = 0; checked < 170;) {
    const std::string text = random_scenario(random);
    if (text.find("duplicate") != std::string::npos) continue;
    const Scenario scenario = load(text);
    RunMeters meters(scenario.stations(), scenario.links.size(), 0, false);
    Model model(scenario, meters);
    VirtualDriver driver(model.network());
    for (Time end{}; end < std::chrono::milliseconds(100); end += Time(random.below(5'000'000))) {
      while (driver.now() < end) driver.step(end);
      ASSERT_EQ(model.network().pool.count_data_packets(), meters.total().counts.in_flight()) << text;
    }
    ASSERT_GT(meters.total().counts.sent, 0U);
    ++checked;
  }
}

TEST(RandomScenarios, NeverDifferFromTheoryAndKeepTheOperationalLaws) {
  Random random(1, "test", "theory");
  int laws_checked = 0;
  for (int i = 0; i < rounds(300); ++i) {
    const std::string text = random_scenario(random);
    const result::Result result = simulate(text, {"packets=50000"});
    EXPECT_NE(result.verdict(), "differs") << text << result.message();
    const result::Flow& total = result.total();
    const double parts = total.processing().measured() + total.queueing().measured() + total.transmission().measured() +
                         total.propagation().measured();
    EXPECT_TRUE(is_near(parts, total.delay().measured(), 1e-9)) << text;
    for (const result::Link& link : result.links()) {
      if (!link.has_littles_law()) continue;
      EXPECT_TRUE(link.littles_law().holds()) << text;
      ++laws_checked;
    }
  }
  EXPECT_GT(laws_checked, rounds(300));
}

// Most random scenarios have no exact theory, so this draws until it has enough that do. Every one of those must be
// close to theory by its own numbers, whatever the verdict says, and nearly all must get the verdict `agrees`.
TEST(RandomScenarios, AgreeWithTheoryWhereverItClaimsToBeExact) {
  Random random(1, "test", "exact theory");
  const int wanted = rounds(160);
  int exact = 0;
  int agreed = 0;
  for (int drawn = 0; exact < wanted; ++drawn) {
    ASSERT_LT(drawn, 20 * wanted) << "theory has become exact for too few scenarios";
    const std::string text = random_scenario(random);
    const result::Metric theory = foretell(text).total().delay();
    if (!theory.has_predicted() || theory.approximate()) continue;
    ++exact;
    const result::Result result = simulate(text, {"packets=100000"});
    const result::Metric& delay = result.total().delay();
    EXPECT_NEAR(delay.measured(), theory.predicted(),
                1.5 * (delay.high() - delay.low()) + 0.001 * theory.predicted() + 1e-9)
        << text;
    agreed += result.verdict() == "agrees" ? 1 : 0;
  }
  EXPECT_GE(agreed, wanted * 9 / 10);
}

}  // namespace
}  // namespace linklab
