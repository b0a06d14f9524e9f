#include <fmt/format.h>

#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "support/service_fixtures.h"
#include "support/support.h"

namespace linklab {
namespace {

TEST(ReplicatedServices, ASingleServerDropsWhatItHeldAndWhatArrivesWhileDown) {
  const result::Result run =
      simulate(periodic_broker("replication: none", "{node: broker, at: 200500us, for: 194500us}"));
  // The messages sent from 200 to 390 ms are dropped.
  EXPECT_EQ(run.total().dropped().node_down(), 20U);
  EXPECT_EQ(run.total().delivered(), 80U);
  const result::Service& service = run.services(0);
  EXPECT_TRUE(both_give(service.availability(), 1 - 194.5 / 1005, 1e-9));
  EXPECT_TRUE(is_near(service.failover().measured(), 0.2005));
  EXPECT_EQ(service.outages(0).to(), 0.395);
  EXPECT_EQ(run.verdict(), "agrees");
}

TEST(ReplicatedServices, CountLossAndMisorderingWhenAssumptionsBreak) {
  const result::Result cut = simulate(periodic_broker("replication: active, replica_route: [wire]",
                                                      "{node: wire, at: 205ms, for: 100ms}", "{name: wire}"));
  EXPECT_EQ(cut.services(0).lost(), 10U);
  const Settings two_ways = {"broker.to=[a, wire]"};
  EXPECT_GT(simulate(periodic_broker("replication: none", "",
                                     "{name: wire, propagation: {uniform: [0s, 50ms]}, reorder: true, to: b}"),
                     two_ways)
                .services(0)
                .misordered(),
            0U);
  // A message counts only when the last subscriber has it.
  EXPECT_EQ(simulate(periodic_broker("replication: none", "", "{name: wire, loss: 1, to: b}"), two_ways)
                .total()
                .dropped()
                .loss(),
            100U);
  EXPECT_EQ(simulate(periodic_broker("replication: active", ""), {"broker.service=11ms"}).verdict(), "unstable");
}

TEST(ReplicatedServices, InvalidSettingsAreRefused) {
  EXPECT_THAT(refusal(periodic_broker(kPrimaryBackupKeys, "{node: broker, replica: 2, at: 1s}")),
              HasSubstr("no replica 2"));
  EXPECT_THAT(refusal(periodic_broker(kPrimaryBackupKeys, "{node: a, at: 1s}")), HasSubstr("cannot fail"));
  EXPECT_THAT(refusal(periodic_broker(kPrimaryBackupKeys, "{node: brokr, at: 1s}")),
              HasSubstr("Did you mean 'broker'"));
  EXPECT_THAT(refusal(periodic_broker(kPrimaryBackupKeys, "{node: broker, mtbf: 1s}")), HasSubstr("two forms"));
  EXPECT_THAT(refusal(periodic_broker(kPrimaryBackupKeys, ""), {"broker.to=broker"}), HasSubstr("lead to a service"));
  EXPECT_THAT(refusal(periodic_broker(kPrimaryBackupKeys, ""), {"source.to=[broker, a]"}),
              HasSubstr("can end elsewhere"));
}

TEST(ReplicatedServices, ActiveReplicasMaskCrashesWithNoGap) {
  const TracedRun run = run_traced(
      load(periodic_broker("replication: active, replicas: 2",
                           "{node: broker, at: 200500us, for: 100ms}, {node: broker, replica: 1, at: 400500us}")));
  for (const TraceRow& row : run.rows) EXPECT_EQ(row.due - row.born, 1'000'000);
  EXPECT_EQ(run.rows.size(), 100U);
  EXPECT_EQ(run.result.services(0).availability().measured(), 1);
  // Both replicas served the messages of 10 to 190 ms and of 300 to 390 ms, each for two subscribers.
  EXPECT_EQ(run.result.total().duplicates(), 2U * (19 + 10));
}

TEST(ReplicatedServices, AnActiveReplicaThatReturnsTakesOverThePeersBacklog) {
  const result::Result run =
      simulate(periodic_broker("replication: active",
                               "{node: broker, at: 0s, for: 505ms}, {node: broker, replica: 1, at: 506ms}"),
               {"broker.service=50ms", "packets=50"});
  EXPECT_EQ(run.total().delivered(), 50U);
  // The peer had done 9, and the other 41 take 50 ms each.
  EXPECT_TRUE(is_near(run.elapsed(), 0.505 + 41 * 0.05));
}

TEST(ReplicatedServices, ActiveReplicasKeepOneOrderOverALinkThatReorders) {
  for (int seed = 1; seed <= 6; ++seed) {
    const result::Result run =
        simulate(periodic_broker("replication: active, timeout: 100ms, replica_route: [wire]",
                                 "{node: broker, at: 300ms, for: 100ms}, {node: broker, replica: 1, at: 450ms}",
                                 "{name: wire, netem: delay 5ms 5ms}"),
                 {"source.arrivals=1ms", "broker.service=1200us", "packets=1000", fmt::format("seed={}", seed)});
    EXPECT_EQ(run.total().delivered(), 1000U) << seed;
  }
}

TEST(ReplicatedServices, AnActiveReplicaIsNotAvailableWhileItWaitsForItsPeers) {
  const auto availability = [](const std::string& route, const std::string& second_outage) {
    return simulate(
               periodic_broker("replication: active, timeout: 200ms, replica_route: " + route,
                               "{node: broker, at: 100ms, for: 100ms}, {node: broker, replica: 1, at: 100ms, for: " +
                                   second_outage + "}",
                               "{name: wire, propagation: 1ms}"))
        .services(0)
        .availability();
  };
  EXPECT_TRUE(both_give(availability("[]", "1s"), 1 - 100.0 / 1005, 1e-9));
  const result::Metric alone = availability("[wire]", "1s");
  EXPECT_TRUE(is_near(alone.measured(), 1 - 300.0 / 1005));
  EXPECT_TRUE(is_near(alone.predicted(), 1 - 300.0 / 1005));
  // The peer's request, at 251 ms, shows that it has nothing to hand over.
  EXPECT_TRUE(is_near(availability("[wire]", "150ms").measured(), 1 - 151.0 / 1005));
  EXPECT_FALSE(availability("[wire]", "150ms").has_predicted());
}

TEST(ReplicatedServices, ABackupTakesOverATimeoutAfterTheLastHeartbeat) {
  const result::Result run = simulate(periodic_broker(kPrimaryBackupKeys + ", replica_route: [wire]",
                                                      "{node: broker, at: 215ms}", "{name: wire, propagation: 2ms}"));
  const result::Service& service = run.services(0);
  // The heartbeat of 200 ms came at 202 ms.
  EXPECT_TRUE(is_near(service.detection().measured(), 0.087));
  EXPECT_TRUE(is_near(service.detection().predicted(), 0.092));
  EXPECT_EQ(std::tuple(service.takeovers(), service.false_takeovers(), service.lost()), std::tuple(1U, 0U, 0U));
  EXPECT_EQ(run.total().delivered(), 100U);
  // Without a crash, the delay is the service time plus the round trip to the backup.
  EXPECT_TRUE(is_near(
      simulate(periodic_broker(kPrimaryBackupKeys + ", replica_route: [wire]", "", "{name: wire, propagation: 2ms}"))
          .total()
          .delay()
          .measured(),
      5e-3));
}

TEST(ReplicatedServices, ThePrimaryWaitsForADeadBackupUntilItsTimeout) {
  const result::Service service =
      simulate(periodic_broker(kPrimaryBackupKeys, "{node: broker, replica: 1, at: 215ms}")).services(0);
  // It last answered the copy of 211 ms.
  EXPECT_TRUE(is_near(service.failover().measured(), 0.096));
  EXPECT_EQ(service.takeovers(), 0U);
}

TEST(ReplicatedServices, AShortTimeoutCausesFalseTakeoversThatLoseNothing) {
  const result::Result run = simulate("false-takeovers", {"packets=3000"});
  EXPECT_GT(run.services(0).false_takeovers(), 3U);
  EXPECT_EQ(run.services(0).false_takeovers(), run.services(0).takeovers());
  EXPECT_EQ(run.total().delivered(), 3000U);
  EXPECT_EQ(simulate("false-takeovers", {"broker.timeout=200ms"}).services(0).takeovers(), 0U);
}

TEST(ReplicatedServices, APartitionMakesTwoPrimariesUntilTheOldOneIsFenced) {
  const result::Result run = simulate(periodic_broker(kPrimaryBackupKeys + ", replica_route: [wire]",
                                                      "{node: wire, at: 205ms, for: 290ms}", "{name: wire}"));
  const result::Service& service = run.services(0);
  EXPECT_EQ(service.false_takeovers(), 1U);
  // From the takeover at 300 ms to the first heartbeats that get through.
  EXPECT_TRUE(is_near(service.split_brain(), 0.2));
  EXPECT_GT(service.fenced(), 0U);
  EXPECT_EQ(run.total().delivered(), 100U);
}

TEST(ReplicatedServices, GetTheSameReplayedSizesUnderEveryScheme) {
  const TempFolder folder;
  const std::string replay =
      "source.arrivals={replay: " + folder.write("sizes.csv", "0.1,100\n0.2,9000\n0.3,100\n0.4,9000\n0.5,7\n") + "}";
  for (const char* scheme : {"replication: none", "replication: active", "replication: primary_backup"}) {
    std::vector<double> sizes;
    for (const TraceRow& row : run_traced(load(periodic_broker(scheme, ""), {replay})).rows) sizes.push_back(row.size);
    EXPECT_THAT(sizes, ElementsAre(100, 9000, 100, 9000, 7)) << scheme;
  }
}

TEST(ReplicatedServices, SendTheDatagramsThatTheyCount) {
  for (const auto& [scheme, each] :
       {std::pair("none", 3.0), std::pair("active", 7.0), std::pair("primary_backup", 7.0)}) {
    const Settings settings = {std::string("broker.replication=") + scheme, "duration=205ms", "warmup=0s"};
    const result::Result run = run_scenario(load(periodic_broker(kPrimaryBackupKeys, ""), settings),
                                            {.clock = Clock::kReal, .ends_on_time = false});
    EXPECT_TRUE(is_near(run.services(0).datagrams_per_message().predicted(), each));
    EXPECT_TRUE(is_near(run.services(0).datagrams_per_message().measured(), each, 0.02));
    EXPECT_TRUE(is_near(run.services(0).datagrams_per_message().measured() * 20,
                        static_cast<double>(run.fidelity().datagrams())));
  }
}

}  // namespace
}  // namespace linklab
