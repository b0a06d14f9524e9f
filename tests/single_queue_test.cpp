// Expected values are worked by hand from the textbook formulas.

#include <cmath>

#include "core/limits.h"
#include "support.h"

namespace linklab {
namespace {

constexpr const char* kLong = "packets=2e6";

TEST(Links, AKilobitAtAKilobitASecondTakesASecond) {
  const auto rows =
      run_traced(load(one_link("arrivals: 400ms, size: 125B", "bandwidth: 1kbit/s, processing: 7ms, propagation: 30ms"),
                      {"packets=3"}))
          .rows;
  ASSERT_EQ(rows.size(), 3U);
  for (int i = 0; i < 3; ++i) {
    EXPECT_EQ(rows[i].born, 400'000'000LL * (i + 1));
    EXPECT_EQ(rows[i].due, 437'000'000LL + 1'000'000'000LL * (i + 1));
  }
}

TEST(Links, FollowLindleysRecursionPacketForPacket) {
  double free_at = 0;
  for (const TraceRow& row : run_traced(load("mm1", {"packets=5000"})).rows) {
    free_at = std::max(free_at, static_cast<double>(row.born)) + row.size * 8 / 2e6 * 1e9;
    ASSERT_NEAR(static_cast<double>(row.due), free_at, 1.5);
  }
}

TEST(Links, JitterKeepsOrderUnlessItMayReorder) {
  for (const bool reorder : {false, true}) {
    const Settings settings = {"line.propagation={uniform: [0ms, 20ms]}",
                               reorder ? "line.reorder=yes" : "line.reorder=no", "packets=2000"};
    EXPECT_EQ(std::ranges::is_sorted(run_traced(load("mm1", settings)).rows, {}, &TraceRow::sequence), !reorder);
  }
}

TEST(Senders, ChangingALinkLeavesTheArrivalsAlone) {
  const auto first = run_traced(load("mm1", {"packets=500"})).rows;
  const auto second = run_traced(load("mm1", {"packets=500", "line.service={exponential: 2ms}"})).rows;
  for (size_t i = 0; i < 500; ++i)
    ASSERT_EQ(std::tie(first[i].born, first[i].size), std::tie(second[i].born, second[i].size));
}

TEST(Senders, BurstsSendOnlyWhileBusy) {
  const TracedRun run = run_traced(load("bursts", {"duration=40s"}));
  for (const TraceRow& row : run.rows) ASSERT_LE(row.born % 40'000'000, 10'000'001);
  EXPECT_TRUE(both_give(run.result.total().throughput(), 500));
}

TEST(Senders, StationsAreInPhaseUnlessTheirStartIsDrawn) {
  const std::string text = one_link("arrivals: 10ms, count: 5", "service: 1ms");
  EXPECT_TRUE(both_give(simulate(text).total().delay(), 0.003, 1e-9));
  EXPECT_LT(simulate(text, {"source.start={uniform: [0ms, 10ms]}"}).total().delay().measured(), 0.002);
}

TEST(SingleQueue, MM1) {
  const result::Result result = simulate("mm1", {kLong});
  const result::Link& link = result.links(0);
  EXPECT_EQ(link.model(), "M/M/1");
  EXPECT_EQ(result.verdict(), "agrees");
  EXPECT_TRUE(both_give(result.total().delay(), 0.005));
  EXPECT_TRUE(both_give(result.total().delay_p50(), 0.005 * std::log(2)));
  EXPECT_TRUE(both_give(result.total().delay_p99(), 0.005 * std::log(100), 0.06));
  EXPECT_TRUE(both_give(link.utilization(), 0.8));
  EXPECT_TRUE(both_give(link.wait(), 0.004));
  EXPECT_TRUE(both_give(link.in_system(), 4));
  EXPECT_TRUE(both_give(link.in_queue(), 3.2));
  EXPECT_TRUE(both_give(link.states(3), 0.1024));
  EXPECT_TRUE(link.littles_law().holds() && link.utilization_law().holds());
  EXPECT_TRUE(is_near(link.littles_law().counted(), link.littles_law().derived(), 1e-3));
}

TEST(SingleQueue, OtherServiceLaws) {
  EXPECT_TRUE(both_give(simulate("md1", {kLong}).total().delay(), 0.003));
  EXPECT_TRUE(both_give(simulate("dd1").total().delay(), 0.001, 1e-9));
  EXPECT_TRUE(
      both_give(simulate("mm1", {kLong, "line.service={erlang: {mean: 1ms, stages: 4}}"}).links(0).wait(), 0.0025));
  EXPECT_TRUE(both_give(
      simulate(one_link("arrivals: {poisson: 30/min}", "service: {exponential: 40/min}"), {kLong}).total().delay(), 6));
  EXPECT_EQ(simulate(one_link("arrivals: 3000/s", "service: 3000/s")).verdict(), "agrees");
}

TEST(SingleQueue, DelayHasFourParts) {
  const result::Flow total = simulate("delay-parts", {kLong}).total();
  EXPECT_TRUE(both_give(total.processing(), 0.0002, 1e-9));
  EXPECT_TRUE(both_give(total.queueing(), 0.001));
  EXPECT_TRUE(both_give(total.transmission(), 0.001));
  EXPECT_TRUE(both_give(total.propagation(), 0.01, 1e-9));
  EXPECT_TRUE(both_give(total.delay_p50(), 0.0102 + 0.002 * std::log(2)));
}

// For exponential jitter of mean 1/rate, the mean is (Ein(1) + 1 - 1/e) / rate, and Ein(1) = 0.7965995993.
TEST(SingleQueue, JitterThatKeepsOrderAddsToTheMean) {
  const result::Result result =
      simulate(one_link("arrivals: {poisson: 1000/s}", "propagation: {exponential: 1ms}"), {"packets=5e5"});
  EXPECT_TRUE(both_give(result.total().delay(), 0.001 * (0.7965995993 + 1 - std::exp(-1)), 0.01));
  EXPECT_EQ(result.verdict(), "agrees");
}

TEST(SingleQueue, SendersOfDifferentSizesShareOneWait) {
  const result::Result result = simulate(R"(
senders:
- {name: small, arrivals: {poisson: 100/s}, count: 4, size: 125B, to: line}
- {name: large, arrivals: {poisson: 200/s}, size: 500B, to: line}
links: [{name: line, bandwidth: 2Mbit/s, to: sink}]
receivers: [{name: sink}])",
                                         {kLong});
  EXPECT_EQ(result.total().sent(), 2'000'000U);
  EXPECT_EQ(result.links(0).model(), "M/G/1");
  EXPECT_TRUE(both_give(result.senders(0).delay(), 0.001125 + 0.0005));
  EXPECT_TRUE(both_give(result.senders(1).delay(), 0.001125 + 0.002));
  EXPECT_TRUE(both_give(result.senders(0).throughput(), 400));
}

TEST(Verdicts, EachHasItsCase) {
  EXPECT_EQ(simulate("md1", {"theory=m/m/1", "packets=1e5"}).verdict(), "differs");
  EXPECT_EQ(simulate("bursts").verdict(), "differs");
  EXPECT_EQ(simulate("bursts", {"theory=auto"}).verdict(), "approximate");
  EXPECT_EQ(simulate("mm1", {"source.size={pareto: {mean: 250B, shape: 1.5}}"}).verdict(), "no_model");
  const result::Result brief = simulate("mm1", {"load=0.95", "packets=2000"});
  EXPECT_EQ(brief.verdict(), "inconclusive");
  EXPECT_THAT(brief.message(), HasSubstr("would do (--packets"));
}

TEST(Verdicts, AnUnstableQueueHasAGrowthRateAndNoSteadyState) {
  const result::Result result = simulate("unstable", {"duration=200s"});
  EXPECT_EQ(result.verdict(), "unstable");
  EXPECT_TRUE(both_give(result.links(0).growth(), 200, 0.1));
  EXPECT_FALSE(result.total().delay().has_predicted() || result.links(0).in_system().has_predicted());
  EXPECT_EQ(foretell("mm1", {"load=1"}).verdict(), "unstable");
  EXPECT_FALSE(foretell("mm1", {"load=0.9999"}).has_verdict());
}

TEST(Verdicts, AnUnstableQueueStopsAtTheLimitOfPacketsInFlight) {
  const result::Result result = simulate("mm1", {"load=100", "duration=1h"});
  EXPECT_EQ(result.verdict(), "unstable");
  EXPECT_FALSE(result.complete());
  EXPECT_TRUE(is_near(static_cast<double>(result.total().in_flight()), limits::kPacketsInFlight, 0.01));
}

}  // namespace
}  // namespace linklab
