#include "engine/virtual_driver.h"
#include "model/model.h"
#include "random_scenario.h"
#include "support.h"

namespace linklab {
namespace {

TEST(RandomScenarios, GiveTheSameModelTimesOnBothClocks) {
  Random random(1, "test", "clocks");
  for (int i = 0; i < 80 && !HasFailure(); ++i) {
    expect_clocks_agree(random_scenario(random), {i % 2 == 0 ? "duration=50ms" : "packets=300"});
  }
}

// The pool knows how many packets the nodes hold, apart from the ledger's counts.
TEST(RandomScenarios, HoldExactlyThePacketsThatAreInFlight) {
  Random random(1, "test", "conservation");
  for (int i = 0; i < 200; ++i) {
    const std::string text = random_scenario(random);
    if (text.find("duplicate") != std::string::npos) continue;
    const Scenario scenario = load(text);
    RunMeters meters(scenario.stations(), scenario.links.size(), 0, false);
    Model model(scenario, meters);
    VirtualDriver driver(model.network());
    for (Time end{}; end < std::chrono::milliseconds(100); end += Time(random.below(5'000'000))) {
      while (driver.now() < end) driver.step(end);
      ASSERT_EQ(model.network().pool.count(PacketKind::kData), meters.total().counts.in_flight()) << text;
    }
    ASSERT_GT(meters.total().counts.sent, 0U);
  }
}

TEST(RandomScenarios, AgreeWithTheoryWhereverItClaimsToBeExact) {
  Random random(1, "test", "theory");
  int agreed = 0;
  for (int i = 0; i < rounds(300); ++i) {
    const std::string text = random_scenario(random);
    const result::Result result = simulate(text, {"packets=50000"});
    EXPECT_NE(result.verdict(), "differs") << text << result.message();
    agreed += result.verdict() == "agrees" ? 1 : 0;
    const result::Flow& total = result.total();
    const double parts = total.processing().measured() + total.queueing().measured() + total.transmission().measured() +
                         total.propagation().measured();
    EXPECT_TRUE(is_near(parts, total.delay().measured(), 1e-9)) << text;
    for (const result::Link& link : result.links())
      EXPECT_TRUE(!link.has_littles_law() || link.littles_law().holds()) << text;
  }
  EXPECT_GT(agreed, rounds(40));
}

}  // namespace
}  // namespace linklab
