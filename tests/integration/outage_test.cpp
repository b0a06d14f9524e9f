#include <fmt/format.h>

#include <string>
#include <utility>

#include "support/service_fixtures.h"
#include "support/support.h"

namespace linklab {
namespace {

TEST(Outages, AreCheapBetweenPacketsAndEndAStalledPrecisionRun) {
  const std::string text = one_link("arrivals: 1h", "") + "\nfaults: [{node: line, mtbf: 3us, mttr: 1us}]";
  EXPECT_NEAR(simulate(text, {"packets=3000"}).total().loss().measured(), 0.25, 0.03);
  EXPECT_THAT(simulate(one_link("arrivals: 1ms", "") + "\nfaults: [{node: line, at: 1s}]", {"precision=1%"}).message(),
              HasSubstr("nothing more"));
  EXPECT_THAT(load(periodic_broker("replication: none", "{node: broker, at: 2s}")).warnings,
              ElementsAre(HasSubstr("after the end")));
}

// Ten packets come at once and take 10 ms each, and an eleventh comes after the failure.
TEST(Outages, EmptyALinksQueueAtOnce) {
  for (const char* keys :
       {"discipline: fifo", "discipline: lifo", "discipline: codel", "discipline: drr",
        "discipline: preemptive_priority", "discipline: processor_sharing", "speeds: [1]", "access: fdm"}) {
    const TempFolder folder;
    std::string rows;
    for (int i = 0; i < 10; ++i) rows += "0,100\n";
    const std::string replay = "arrivals: {replay: " + folder.write("rows.csv", rows + "0.007,100\n") + "}";
    const TracedRun run = run_traced(load(one_link(replay, std::string("bandwidth: 80kbit/s, ") + keys) +
                                          "\nfaults: [{node: line, at: 5ms, for: 1ms}]"));
    EXPECT_EQ(run.result.total().dropped().node_down(), 10U) << keys;
    EXPECT_EQ(run.rows.back().due, 17'000'000) << keys;
  }
}

TEST(Outages, MakeAnOverloadedLinkStableOnlyIfTheyRecur) {
  const std::string text = one_link("arrivals: 1ms", "service: 2ms");
  EXPECT_EQ(foretell(text, {"faults=[{node: line, at: 1s, for: 1s}]"}).verdict(), "unstable");
  const result::Result run = simulate(text, {"faults=[{node: line, mtbf: 100ms, mttr: 1ms}]", "duration=100s"});
  EXPECT_EQ(run.verdict(), "no_model");
  EXPECT_LT(run.total().in_flight(), 1000U);
}

TEST(Outages, ALinkThatFailsLosesWhatIsInIt) {
  const std::string text = one_link("arrivals: 10ms", "processing: 15ms, propagation: 15ms") +
                           "\nfaults: [{node: line, at: 205ms, for: 1ms}]";
  // The packets sent at 180, 190 and 200 ms are inside the link when it fails.
  EXPECT_EQ(simulate(text, {"packets=100"}).total().dropped().node_down(), 3U);
  const result::Result random =
      simulate(one_link("arrivals: {poisson: 1000/s}", "") + "\nfaults: [{node: line, mtbf: 90ms, mttr: 10ms}]",
               {"duration=300s"});
  EXPECT_NEAR(random.total().loss().measured(), 0.1, 0.01);
}

TEST(Outages, AtRandomGiveTheAvailabilityOfTheory) {
  for (const auto& [replicas, share] : {std::pair(1, 0.8), std::pair(2, 0.96), std::pair(3, 0.992)}) {
    const result::Result run = simulate(
        "availability", {fmt::format("broker.replicas={}", replicas), "duration=300s", "publisher.arrivals=1s"});
    EXPECT_TRUE(both_give(run.services(0).availability(), share, (1 - share) / 8));
    EXPECT_EQ(run.verdict(), "agrees");
  }
  const result::Service backups = simulate(periodic_broker(kPrimaryBackupKeys, "{node: broker, mtbf: 20s, mttr: 1s}"),
                                           {"duration=2000s", "source.arrivals=1s"})
                                      .services(0);
  EXPECT_TRUE(is_near(backups.detection().measured(), 0.09, 0.03));
  ASSERT_TRUE(backups.availability().has_measured() && backups.availability().has_predicted());
  EXPECT_NEAR(backups.availability().measured(), backups.availability().predicted(), 0.003);
}

TEST(Outage, TheUtilizationLawCountsTransmissionsThatAFailureCutShort) {
  for (const std::string link :
       {"", ", servers: 2", ", discipline: lifo", ", discipline: processor_sharing", ", access: fdm"}) {
    const auto run = simulate("faults: [{node: line, mtbf: 100ms, mttr: 50ms}]\n" +
                                  one_link("arrivals: {poisson: 50/s}, size: 125B", "bandwidth: 100kbit/s" + link),
                              {"duration=1000s"});
    const result::Law& law = run.links(0).utilization_law();
    EXPECT_TRUE(law.holds()) << link;
    EXPECT_TRUE(is_near(law.derived(), law.counted(), 0.002)) << link;
  }
}

}  // namespace
}  // namespace linklab
