#include <fmt/format.h>

#include <cmath>
#include <numbers>
#include <string>

#include "support/delivery_times.h"
#include "support/support.h"

namespace linklab {
namespace {

// Two senders of one packet each, 1 ms long, at 10 ms and a little later.
std::string two_packets(const std::string& later, const std::string& link) {
  return fmt::format(
      "packets: 2\nsenders: [{{name: a, arrivals: 10ms, to: line}}, {{name: b, arrivals: 10ms, start: {}, to: line}}]\n"
      "links: [{{name: line, service: 1ms, to: sink, {}}}]\nreceivers: [{{name: sink}}]",
      later, link);
}

TEST(RandomAccess, ManyStationsCarryTheTextbookThroughput) {
  const auto expect_carries = [](const std::string& name, const Settings& settings, double known) {
    const result::Metric successes = simulate(name, settings).links(0).successes();
    EXPECT_TRUE(is_near(successes.measured(), known, 0.01)) << name;
    EXPECT_TRUE(is_near(successes.predicted(), known, 0.001)) << name;
  };
  expect_carries("aloha-pure", {"packets=1e6"}, 0.5 / std::numbers::e);
  expect_carries("aloha-pure", {"packets=1e6", "line.access=slotted_aloha", "load=1"}, 1 / std::numbers::e);
  expect_carries("aloha-stabilized", {"packets=3e5"}, 0.3);
  expect_carries("tree", {"packets=3e5", "load=0.5", "line.buffered=false", "source.count=1000"},
                 std::numbers::ln2 / 2);
  expect_carries("csma", {"packets=1e6"}, 2 * std::exp(-0.02) / (2 * 1.02 + std::exp(-0.02)));
}

TEST(RandomAccess, UnstableLoadsAreReported) {
  EXPECT_EQ(foretell("aloha-stabilized", {"line.retry=0.1"}).verdict(), "unstable");
  EXPECT_EQ(foretell("aloha-stabilized", {"load=0.38"}).verdict(), "unstable");
  EXPECT_EQ(foretell("tree", {"load=0.35"}).verdict(), "unstable");
  EXPECT_FALSE(foretell("tree", {"load=0.34"}).has_verdict());
  // Two stations with q = 1/2 carry 1/2 a slot when both are full.
  const Settings two = {"source.count=2", "line.retry=0.5", "duration=300s"};
  const auto at = [&](const std::string& load) {
    return simulate("aloha-stabilized", {two[0], two[1], two[2], "load=" + load});
  };
  EXPECT_EQ(at("0.45").verdict(), "agrees");
  EXPECT_TRUE(both_give(at("0.7").links(0).growth(), 200, 0.05));
}

TEST(RandomAccess, ACollapseIsReported) {
  const result::Result deadlock = simulate("aloha", {"line.retry=1"});
  EXPECT_FALSE(deadlock.total().delay().has_predicted());
  EXPECT_THAT(deadlock.message(), HasSubstr("carries nothing"));
  EXPECT_THAT(simulate("aloha", {"source.count=50", "line.retry=0.5", "load=0.6"}).message(), HasSubstr("collapses"));
  EXPECT_EQ(foretell("aloha-pure", {"source.count=50", "line.retry=0.5", "load=0.3"}).verdict(), "unstable");
  EXPECT_EQ(simulate("aloha", {"source.arrivals=30ms"}).verdict(), "no_model");
}

TEST(RandomAccess, ARunOnACollapsedChannelEnds) {
  const result::Result result = simulate("aloha", {"line.retry=1", "line.buffered=true", "packets=2000"});
  EXPECT_FALSE(result.complete());
  EXPECT_THAT(result.message(), HasSubstr("nothing more was getting through"));
}

TEST(RandomAccess, OverlapDecidesTheOutcome) {
  EXPECT_THAT(due_micros(two_packets("999us", "access: aloha, retry: never"), {}), ElementsAre(-1, -1));
  EXPECT_THAT(due_micros(two_packets("1ms", "access: aloha, retry: never"), {}), ElementsAre(11'000, 12'000));
  EXPECT_THAT(due_micros(two_packets("999us", "access: slotted_aloha, retry: never"), {}), ElementsAre(-1, -1));
  EXPECT_THAT(due_micros(two_packets("1ms", "access: slotted_aloha, retry: never"), {}), ElementsAre(12'000, 13'000));
  EXPECT_THAT(due_micros(two_packets("99us", "access: csma, propagation: 100us, retry: never"), {}),
              ElementsAre(-1, -1));
  EXPECT_THAT(due_micros(two_packets("100us", "access: csma, propagation: 100us, retry: never"), {}),
              ElementsAre(-1, 11'100));
}

TEST(RandomAccess, TheBacklogChainIsExact) {
  const result::Result result = simulate("aloha", {"packets=1e6"});
  EXPECT_TRUE(both_give(result.links(0).successes(), 0.27375848, 0.01));
  EXPECT_TRUE(both_give(result.links(0).attempts(), 0.4211892, 0.01));
  EXPECT_TRUE(both_give(result.links(0).backlog(), 0.73715358));
  EXPECT_TRUE(both_give(result.total().delay(), 0.004195215));
  EXPECT_EQ(result.links(0).backlog_states(2).verdict(), "agrees");
  EXPECT_EQ(simulate("aloha", {"packets=1e6", "line.slot=1.5ms"}).verdict(), "agrees");
}

TEST(RandomAccess, TwoEquilibriaAreNamedAndAShortRunDoesNotDiffer) {
  const result::Result result = simulate("aloha-bistable", {"duration=100s"});
  EXPECT_EQ(result.verdict(), "inconclusive");
  EXPECT_THAT(result.message(), AllOf(HasSubstr("two stable equilibria"), HasSubstr("collapse after")));
  EXPECT_EQ(result.links(0).equilibria_size(), 3);
  EXPECT_NEAR(result.links(0).successes().predicted(), 0.006, 0.0005);
  EXPECT_NEAR(foretell("aloha-bistable", {"line.retry=0.06"}).links(0).successes().predicted(), 0.245, 0.001);
}

TEST(RandomAccess, AFewStationsWithoutRetriesAreExactToo) {
  for (const std::string access : {"aloha", "slotted_aloha"}) {
    for (const std::string buffered : {"true", "false"}) {
      const Settings settings = {"packets=3e5", "line.access=" + access, "line.retry=never",
                                 "line.buffered=" + buffered, "busy.arrivals.poisson=600/s"};
      EXPECT_EQ(simulate("busy-sender", settings).verdict(), "agrees") << access << buffered;
    }
  }
}

TEST(RandomAccess, LongPacketsAreDroppedAsOversize) {
  const result::Flow total = simulate("aloha", {"source.size={exponential: 250B}", "line.slot=2ms",
                                                "line.buffered=true", "load=0.05", "packets=1e5"})
                                 .total();
  EXPECT_TRUE(is_near(static_cast<double>(total.dropped().oversize()), 1e5 * std::exp(-2), 0.03));
}

TEST(Csma, AStationDoesNotDeferToItsOwnPacket) {
  const auto run = simulate(one_link("arrivals: {poisson: 400/s}, size: 125B",
                                     "bandwidth: 1Mbit/s, access: csma, retry: 0.1, propagation: 10us"),
                            {"duration=100s"});
  EXPECT_TRUE(is_near(run.total().throughput().measured(), 400, 0.02));
  // Alone, it is an M/D/1 queue: 1 ms of transmission, a third of that in waiting, and the propagation.
  EXPECT_TRUE(is_near(run.total().delay().measured(), 1.3433e-3, 0.02));
}

}  // namespace
}  // namespace linklab
