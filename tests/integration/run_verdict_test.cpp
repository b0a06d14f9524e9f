
#include "core/limits.h"
#include "support/support.h"

namespace linklab {
namespace {

TEST(RunVerdict, EachVerdictIsReachedByAScenario) {
  EXPECT_EQ(simulate("md1", {"theory=m/m/1", "packets=1e5"}).verdict(), "differs");
  EXPECT_EQ(simulate("bursts").verdict(), "differs");
  EXPECT_EQ(simulate("bursts", {"theory=auto"}).verdict(), "approximate");
  EXPECT_EQ(simulate("mm1", {"source.size={pareto: {mean: 250B, shape: 1.5}}"}).verdict(), "no_model");
  const result::Result brief = simulate("mm1", {"load=0.95", "packets=2000"});
  EXPECT_EQ(brief.verdict(), "inconclusive");
  EXPECT_THAT(brief.message(), HasSubstr("would do (--packets"));
}

TEST(RunVerdict, AnUnstableQueueHasAGrowthRateAndNoSteadyState) {
  const result::Result result = simulate("unstable", {"duration=200s"});
  EXPECT_EQ(result.verdict(), "unstable");
  EXPECT_TRUE(both_give(result.links(0).growth(), 200, 0.1));
  EXPECT_FALSE(result.total().delay().has_predicted() || result.links(0).in_system().has_predicted());
  EXPECT_EQ(foretell("mm1", {"load=1"}).verdict(), "unstable");
  EXPECT_FALSE(foretell("mm1", {"load=0.9999"}).has_verdict());
}

TEST(RunVerdict, AnUnstableQueueStopsAtTheLimitOfPacketsInFlight) {
  const result::Result result = simulate("mm1", {"load=100", "duration=1h"});
  EXPECT_EQ(result.verdict(), "unstable");
  EXPECT_FALSE(result.complete());
  EXPECT_TRUE(is_near(static_cast<double>(result.total().in_flight()), limits::kPacketsInFlight, 0.01));
}

}  // namespace
}  // namespace linklab
