#include <fmt/format.h>

#include <set>

#include "engine/engine.h"
#include "model/model.h"
#include "support.h"

namespace linklab {
namespace {

using namespace std::chrono_literals;

// A message every 10 ms, from 10 ms on, for a second.
std::string broker(const std::string& keys, const std::string& faults, const std::string& links = "") {
  return fmt::format(
      "duration: 1005ms\nsenders: [{{name: source, arrivals: 10ms, to: broker}}]\n"
      "services: [{{name: broker, service: 1ms, to: [a, b], {}}}]\nfaults: [{}]\nlinks: [{}]\n"
      "receivers: [{{name: a}}, {{name: b}}]",
      keys, faults, links);
}

const std::string kBackups = "replication: primary_backup, heartbeat: 20ms, timeout: 100ms";

TEST(Services, ASingleServerDropsWhatMeetsItsOutageAndWhatItHeld) {
  const result::Result run = simulate(broker("replication: none", "{node: broker, at: 200500us, for: 194500us}"));
  // Those of 200 to 390 ms.
  EXPECT_EQ(run.total().dropped().node_down(), 20U);
  EXPECT_EQ(run.total().delivered(), 80U);
  const result::Service& service = run.services(0);
  EXPECT_TRUE(both_give(service.availability(), 1 - 194.5 / 1005, 1e-9));
  EXPECT_TRUE(is_near(service.failover().measured(), 0.2005));
  EXPECT_EQ(service.outages(0).to(), 0.395);
  EXPECT_EQ(run.verdict(), "agrees");
}

TEST(Services, ActiveReplicasMaskCrashesWithNoGap) {
  const TracedRun run =
      run_traced(load(broker("replication: active, replicas: 2",
                             "{node: broker, at: 200500us, for: 100ms}, {node: broker, replica: 1, at: 400500us}")));
  for (const TraceRow& row : run.rows) EXPECT_EQ(row.due - row.born, 1'000'000);
  EXPECT_EQ(run.rows.size(), 100U);
  EXPECT_EQ(run.result.services(0).availability().measured(), 1);
  // Both served those of 10 to 190 ms, and of 300 to 390 ms, for two subscribers.
  EXPECT_EQ(run.result.total().duplicates(), 2U * (19 + 10));
}

TEST(Services, AnActiveReplicaThatReturnsTakesOverThePeersBacklog) {
  const result::Result run = simulate(
      broker("replication: active", "{node: broker, at: 0s, for: 505ms}, {node: broker, replica: 1, at: 506ms}"),
      {"broker.service=50ms", "packets=50"});
  EXPECT_EQ(run.total().delivered(), 50U);
  // The peer had done 9, and the other 41 take 50 ms each.
  EXPECT_TRUE(is_near(run.elapsed(), 0.505 + 41 * 0.05));
}

TEST(Services, ActiveReplicasKeepOneOrderOverALinkThatReorders) {
  for (int seed = 1; seed <= 6; ++seed) {
    const result::Result run =
        simulate(broker("replication: active, timeout: 100ms, replica_route: [wire]",
                        "{node: broker, at: 300ms, for: 100ms}, {node: broker, replica: 1, at: 450ms}",
                        "{name: wire, netem: delay 5ms 5ms}"),
                 {"source.arrivals=1ms", "broker.service=1200us", "packets=1000", fmt::format("seed={}", seed)});
    EXPECT_EQ(run.total().delivered(), 1000U) << seed;
  }
}

TEST(Services, AnActiveReplicaIsNotAvailableWhileItWaitsForItsPeers) {
  const auto availability = [](const std::string& route, const std::string& second_outage) {
    return simulate(broker("replication: active, timeout: 200ms, replica_route: " + route,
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
}

TEST(Services, ThatStayDownGetNoCreditForWhatTheyKeep) {
  const Outcome ran = shell(
      "linklab compare failover --replication none,primary_backup --clock virtual "
      "--set 'faults=[{node: broker, at: 4s}, {node: broker, replica: 1, at: 4s}]'");
  EXPECT_THAT(ran.out, AllOf(HasSubstr("undelivered"), Not(HasSubstr("loses less"))));
  EXPECT_TRUE(is_near(foretell("failover", {"faults=[{node: broker, at: 4s}, {node: broker, replica: 1, at: 4s}]"})
                          .services(0)
                          .availability()
                          .predicted(),
                      0.4));
}

TEST(Services, ABackupTakesOverATimeoutAfterTheLastHeartbeat) {
  const result::Result run = simulate(
      broker(kBackups + ", replica_route: [wire]", "{node: broker, at: 215ms}", "{name: wire, propagation: 2ms}"));
  const result::Service& service = run.services(0);
  // The heartbeat of 200 ms came at 202 ms.
  EXPECT_TRUE(is_near(service.detection().measured(), 0.087));
  EXPECT_TRUE(is_near(service.detection().predicted(), 0.092));
  EXPECT_EQ(std::tuple(service.takeovers(), service.false_takeovers(), service.lost()), std::tuple(1U, 0U, 0U));
  EXPECT_EQ(run.total().delivered(), 100U);
  // Service, and the way to the backup and back.
  EXPECT_TRUE(is_near(simulate(broker(kBackups + ", replica_route: [wire]", "", "{name: wire, propagation: 2ms}"))
                          .total()
                          .delay()
                          .measured(),
                      5e-3));
}

TEST(Services, ThePrimaryWaitsForADeadBackupUntilItsTimeout) {
  const result::Service service = simulate(broker(kBackups, "{node: broker, replica: 1, at: 215ms}")).services(0);
  // It last answered the copy of 211 ms.
  EXPECT_TRUE(is_near(service.failover().measured(), 0.096));
  EXPECT_EQ(service.takeovers(), 0U);
}

TEST(Services, AShortTimeoutCausesFalseTakeoversThatLoseNothing) {
  const result::Result run = simulate("false-takeovers", {"packets=3000"});
  EXPECT_GT(run.services(0).false_takeovers(), 3U);
  EXPECT_EQ(run.services(0).false_takeovers(), run.services(0).takeovers());
  EXPECT_EQ(run.total().delivered(), 3000U);
  EXPECT_EQ(simulate("false-takeovers", {"broker.timeout=200ms"}).services(0).takeovers(), 0U);
}

TEST(Services, APartitionMakesTwoPrimariesUntilTheOldOneIsFenced) {
  const result::Result run =
      simulate(broker(kBackups + ", replica_route: [wire]", "{node: wire, at: 205ms, for: 290ms}", "{name: wire}"));
  const result::Service& service = run.services(0);
  EXPECT_EQ(service.false_takeovers(), 1U);
  // From the takeover at 300 ms to the first heartbeats that get through.
  EXPECT_TRUE(is_near(service.split_brain(), 0.2));
  EXPECT_GT(service.fenced(), 0U);
  EXPECT_EQ(run.total().delivered(), 100U);
}

TEST(Services, CountWhatBrokenAssumptionsCost) {
  const result::Result cut = simulate(
      broker("replication: active, replica_route: [wire]", "{node: wire, at: 205ms, for: 100ms}", "{name: wire}"));
  EXPECT_EQ(cut.services(0).lost(), 10U);
  const Settings two_ways = {"broker.to=[a, wire]"};
  EXPECT_GT(simulate(broker("replication: none", "",
                            "{name: wire, propagation: {uniform: [0s, 50ms]}, reorder: true, to: b}"),
                     two_ways)
                .services(0)
                .misordered(),
            0U);
  // A message counts only when the last subscriber has it.
  EXPECT_EQ(
      simulate(broker("replication: none", "", "{name: wire, loss: 1, to: b}"), two_ways).total().dropped().loss(),
      100U);
  EXPECT_EQ(simulate(broker("replication: active", ""), {"broker.service=11ms"}).verdict(), "unstable");
}

TEST(Services, GetTheSameReplayedSizesUnderEveryScheme) {
  const TempFolder folder;
  const std::string replay =
      "source.arrivals={replay: " + folder.write("sizes.csv", "0.1,100\n0.2,9000\n0.3,100\n0.4,9000\n0.5,7\n") + "}";
  for (const char* scheme : {"replication: none", "replication: active", "replication: primary_backup"}) {
    std::vector<double> sizes;
    for (const TraceRow& row : run_traced(load(broker(scheme, ""), {replay})).rows) sizes.push_back(row.size);
    EXPECT_THAT(sizes, ElementsAre(100, 9000, 100, 9000, 7)) << scheme;
  }
}

TEST(Outages, CostNothingBetweenPacketsAndEndARunThatCannotBePrecise) {
  const std::string text = one_link("arrivals: 1h", "") + "\nfaults: [{node: line, mtbf: 3us, mttr: 1us}]";
  EXPECT_NEAR(simulate(text, {"packets=3000"}).total().loss().measured(), 0.25, 0.03);
  EXPECT_THAT(simulate(one_link("arrivals: 1ms", "") + "\nfaults: [{node: line, at: 1s}]", {"precision=1%"}).message(),
              HasSubstr("nothing more"));
  EXPECT_THAT(load(broker("replication: none", "{node: broker, at: 2s}")).warnings,
              ElementsAre(HasSubstr("after the end")));
}

TEST(Outages, ALinkThatFailsLosesWhatIsInIt) {
  const std::string text = one_link("arrivals: 10ms", "processing: 15ms, propagation: 15ms") +
                           "\nfaults: [{node: line, at: 205ms, for: 1ms}]";
  // Those of 180, 190 and 200 ms.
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
  const result::Service backups =
      simulate(broker(kBackups, "{node: broker, mtbf: 20s, mttr: 1s}"), {"duration=2000s", "source.arrivals=1s"})
          .services(0);
  EXPECT_TRUE(is_near(backups.detection().measured(), 0.09, 0.03));
  EXPECT_NEAR(backups.availability().measured(), backups.availability().predicted(), 0.003);
}

TEST(Services, SendTheDatagramsThatTheyCount) {
  for (const auto& [scheme, each] :
       {std::pair("none", 3.0), std::pair("active", 7.0), std::pair("primary_backup", 7.0)}) {
    const Settings settings = {std::string("broker.replication=") + scheme, "duration=205ms", "warmup=0s"};
    const result::Result run =
        run_scenario(load(broker(kBackups, ""), settings), {.clock = Clock::kReal, .ends_on_time = false});
    EXPECT_TRUE(is_near(run.services(0).datagrams_per_message().predicted(), each));
    EXPECT_TRUE(is_near(run.services(0).datagrams_per_message().measured(), each, 0.02));
    EXPECT_TRUE(is_near(run.services(0).datagrams_per_message().measured() * 20,
                        static_cast<double>(run.fidelity().datagrams())));
  }
}

TEST(Services, ThatMakeNoSenseAreRefused) {
  EXPECT_THAT(refusal(broker(kBackups, "{node: broker, replica: 2, at: 1s}")), HasSubstr("no replica 2"));
  EXPECT_THAT(refusal(broker(kBackups, "{node: a, at: 1s}")), HasSubstr("cannot fail"));
  EXPECT_THAT(refusal(broker(kBackups, "{node: brokr, at: 1s}")), HasSubstr("Did you mean 'broker'"));
  EXPECT_THAT(refusal(broker(kBackups, "{node: broker, mtbf: 1s}")), HasSubstr("two forms"));
  EXPECT_THAT(refusal(broker(kBackups, ""), {"broker.to=broker"}), HasSubstr("lead to a service"));
  EXPECT_THAT(refusal(broker(kBackups, ""), {"source.to=[broker, a]"}), HasSubstr("can end elsewhere"));
}

TEST(Services, AreComparedSideBySideWithTheOutageMarked) {
  const TempFolder folder;
  const Outcome ran =
      shell("linklab compare failover --replication none,active,primary_backup --clock virtual --out three", folder);
  EXPECT_THAT(ran.out, AllOf(HasSubstr("availability"), HasSubstr("80.0"), HasSubstr("no winner"),
                             HasSubstr("1 takeover (0 false)")));
  EXPECT_THAT(folder.read("three/report.html"), HasSubstr("<title>outage: 4"));
}

// Keeps the first copy of each message that reaches each receiver, apart from the model's own books.
struct Subscribers final : Transport {
  explicit Subscribers(const Scenario& of) : scenario(of), orders(of.receivers.size()), seen(of.receivers.size()) {}

  void carry(std::span<Hop> hops) override {
    for (const Hop& hop : hops) {
      const size_t at = hop.to - scenario.receiver_node(0);
      const std::pair id(hop.packet->sender, hop.packet->sequence);
      if (at < orders.size() && seen[at].insert(id).second) orders[at].push_back(id);
    }
  }

  const Scenario& scenario;
  std::vector<std::vector<std::pair<uint32_t, uint64_t>>> orders;
  std::vector<std::set<std::pair<uint32_t, uint64_t>>> seen;
};

// In each 100 ms one replica stays up, and has been since the 100 ms before, which is time enough to catch up.
std::string random_crashes(Random& random, uint32_t replicas) {
  std::string faults;
  uint32_t survivor = random.below(replicas);
  for (uint32_t period = 0; period < 6; ++period) {
    const uint32_t next = random.chance(0.5) ? survivor : random.below(replicas);
    for (uint32_t i = 0; i < 2 * replicas; ++i) {
      const uint32_t replica = random.below(replicas);
      const uint32_t window = replica == next ? 30'000 : 100'000;
      const uint32_t from = random.below(window);
      if (replica == survivor) continue;
      faults += fmt::format("{{node: broker, replica: {}, at: {}us, for: {}us}}, ", replica, 100'000 * period + from,
                            1 + random.below(window - from));
    }
    survivor = next;
  }
  return faults;
}

std::string random_broker(Random& random, bool has_backups) {
  const uint32_t replicas = 2 + random.below(3);
  const std::string loss = has_backups ? pick(random, {"0", "20%"}) : "0";
  const std::string delay = pick(random, {"0s", "1ms", "{uniform: [0s, 3ms]}"});
  return fmt::format(
      "seed: {}\npackets: 300\n"
      "senders: [{{name: near, arrivals: {{poisson: 250/s}}, to: broker}}, {{name: far, arrivals: {{poisson: 250/s}}, "
      "to: in}}]\n"
      "services: [{{name: broker, replication: {}, replicas: {}, service: {}, heartbeat: 4ms, timeout: {}, to: [a, "
      "slow, c],"
      " replica_route: [between], ack_route: [back]}}]\n"
      "links: [{{name: in, propagation: 2ms, loss: {loss}, duplicate: 5%, to: broker}}, {{name: between, propagation: "
      "{}, reorder: {reorder}}},"
      " {{name: back, propagation: 1ms, loss: {loss}}}, {{name: slow, propagation: {{uniform: [0s, 9ms]}}, to: b}}]\n"
      "receivers: [{{name: a}}, {{name: b}}, {{name: c}}]\nfaults: [{}]",
      random.below(1000), has_backups ? "primary_backup" : "active", replicas,
      pick(random, {"0s", "1ms", "{exponential: 1500us}"}), has_backups ? pick(random, {"5ms", "15ms"}) : "15ms", delay,
      random_crashes(random, replicas), fmt::arg("loss", loss), fmt::arg("reorder", pick(random, {"true", "false"})));
}

TEST(Replication, DeliversEveryMessageOnceAndInOneOrderWhileAReplicaSurvives) {
  Random random(1, "test", "crashes");
  ServiceMeter::Counts all;
  for (int round = 0; round < 200; ++round) {
    const std::string text = random_broker(random, round % 2 == 0);
    SCOPED_TRACE(text);
    const Scenario scenario = load(text);
    RunMeters meters(scenario.stations(), scenario.links.size(), 1, false);
    Model model(scenario, meters);
    Subscribers subscribers(scenario);
    Engine engine(model.network(), &subscribers);
    const FlowCounts& counts = meters.total().counts;
    while (engine.now() < 60s && counts.delivered + counts.all_dropped() < 300) engine.advance_until(60s);
    ASSERT_EQ(subscribers.orders[0].size(), 300U);
    ASSERT_EQ(subscribers.orders[1], subscribers.orders[0]);
    ASSERT_EQ(subscribers.orders[2], subscribers.orders[0]);
    ASSERT_EQ(counts.delivered, 300U);
    ASSERT_EQ(meters.services()[0].counts.misordered, 0U);
    all.takeovers += meters.services()[0].counts.takeovers;
    all.false_takeovers += meters.services()[0].counts.false_takeovers;
  }
  EXPECT_GT(all.takeovers - all.false_takeovers, 100U);
  EXPECT_GT(all.false_takeovers, 100U);
}

TEST(Replication, BothClocksAgree) {
  Random random(2, "test", "crashes");
  for (int round = 0; round < 4; ++round)
    expect_clocks_agree(random_broker(random, round % 2 == 0),
                        {"duration=400ms", round < 2 ? "between.loss=0" : "between.loss=10%"});
  expect_clocks_agree("availability", {"broker.replication=none", "duration=400ms", "publisher.size=70000B"});
  expect_clocks_agree("failover", {"duration=50ms", "publisher.size=65000B", "publisher.crc=CRC-32"});
}

}  // namespace

}  // namespace linklab
