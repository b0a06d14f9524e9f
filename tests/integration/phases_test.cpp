#include <fmt/format.h>

#include "report/data/csv.h"
#include "report/html/page.h"
#include "report/text/summary.h"
#include "support/support.h"

namespace linklab {
namespace {

// 1,000 packets per second fill the link.
std::string mm1_with(const std::string& changes) {
  return one_link("arrivals: {poisson: 400/s}, size: {exponential: 125B}", "bandwidth: 1Mbit/s") + "\nchanges: [" +
         changes + "]\n";
}

// The times at which a sender's packets are created, in milliseconds.
std::vector<double> birth_times(const std::string& sender, const std::string& changes, const std::string& duration) {
  std::vector<double> times;
  for (const TraceRow& row : run_traced(load(one_link(sender, "bandwidth: 1Mbit/s") + "\nchanges: [" + changes + "]",
                                             {"duration=" + duration}))
                                 .rows)
    times.push_back(static_cast<double>(row.born) / 1e6);
  std::ranges::sort(times);
  return times;
}

TEST(Phases, EachAgreeWithTheirOwnTheoryAndTheWholeRunHasNone) {
  const result::Result result = simulate(mm1_with("{at: 300s, for: 600s, set: {load: 0.75}}"), {"duration=1200s"});
  ASSERT_EQ(result.phases_size(), 3);
  for (const auto& [index, from, delay] : {std::tuple(0, 0, 1 / 600.0), {1, 300, 1 / 250.0}, {2, 900, 1 / 600.0}}) {
    EXPECT_EQ(result.phases(index).from(), from);
    EXPECT_TRUE(both_give(result.phases(index).total().delay(), delay));
    EXPECT_EQ(result.phases(index).verdict(), "agrees");
  }
  EXPECT_TRUE(both_give(result.phases(1).links(0).utilization(), 0.75));
  EXPECT_EQ(result.verdict(), "agrees");
  EXPECT_FALSE(result.total().delay().has_predicted() || result.total().delay().has_low() ||
               result.links(0).utilization().has_predicted());
}

TEST(Phases, DifferFromATheoryThatIsWrong) {
  const result::Result result =
      simulate(mm1_with("{at: 100s, set: {load: 0.7}}"), {"duration=300s", "source.size=125B", "theory=M/M/1"});
  EXPECT_EQ(result.phases(1).verdict(), "differs");
  EXPECT_EQ(result.verdict(), "differs");
}

TEST(Phases, ThatRecurArePooledAndTheirTransientsAreNotHeldAgainstTheory) {
  const result::Result result =
      simulate(mm1_with("{at: 50ms, for: 50ms, every: 200ms, set: {load: 0.9}}"), {"duration=200s"});
  ASSERT_EQ(result.phases_size(), 2);
  const result::Phase& busy = result.phases(1);
  EXPECT_EQ(busy.stretches(), 1000U);
  EXPECT_DOUBLE_EQ(busy.time(), 50);
  EXPECT_NEAR(static_cast<double>(busy.total().sent()), 900 * 50, 700);
  // The queue has no time to reach its steady state of 10 ms.
  EXPECT_LT(busy.total().delay().measured(), 0.005);
  EXPECT_EQ(busy.verdict(), "approximate");
  EXPECT_THAT(busy.message(), HasSubstr("stretches of 50 ms"));
}

TEST(Phases, OfOverloadMakeTheRunUnstableOnlyIfItEndsInOne) {
  EXPECT_EQ(simulate(mm1_with("{at: 5s, set: {load: 1.5}}")).verdict(), "unstable");
  const result::Result passing = simulate(mm1_with("{at: 5s, for: 1s, set: {load: 1.5}}"));
  EXPECT_EQ(passing.phases(1).verdict(), "unstable");
  EXPECT_NE(passing.verdict(), "unstable");
}

TEST(Phases, OfOverloadThatRecurMakeTheRunUnstableIfTheQueueNeverDrains) {
  EXPECT_EQ(simulate(mm1_with("{at: 0s, for: 900ms, every: 1s, set: {load: 2}}")).verdict(), "unstable");
  EXPECT_NE(simulate(mm1_with("{at: 0s, for: 100ms, every: 1s, set: {load: 2}}")).verdict(), "unstable");
}

TEST(Phases, ShorterThanTheDelayHaveTheLossOfTheirOwnPackets) {
  const result::Result run =
      simulate(mm1_with("{at: 5s, for: 200ms, set: {line.loss: 100%}}"), {"line.propagation=500ms"});
  EXPECT_GT(run.phases(1).total().loss().measured(), 0.9);
}

TEST(Phases, ArePredictedWithoutARun) {
  const result::Result result =
      foretell(mm1_with("{at: 0s, set: {load: 0.5}}, {at: 2s, for: 1s, every: 4s, set: {load: 0.9}}"));
  ASSERT_EQ(result.phases_size(), 2);
  EXPECT_DOUBLE_EQ(result.phases(0).total().delay().predicted(), 0.002);
  EXPECT_DOUBLE_EQ(result.phases(1).time(), 2);
  EXPECT_FALSE(result.total().has_delay());
  EXPECT_THAT(summarize(result), AllOf(HasSubstr("2 × 1 s"), HasSubstr("10.00 ms")));
}

TEST(Phases, AreAbsentIfNothingChangesInTheRun) {
  const result::Result late = simulate(mm1_with("{at: 1h, set: {load: 0.9}}"));
  EXPECT_EQ(late.phases_size(), 0);
  EXPECT_EQ(late.total().delay().measured(), simulate(mm1_with(""), {"changes="}).total().delay().measured());
  EXPECT_TRUE(late.total().delay().has_predicted());
}

TEST(Phases, BeyondTheLimitLeaveOutTheShortest) {
  std::string changes = "{at: 5s, set: {line.loss: 50%}}";
  for (int i = 1; i <= 300; ++i) changes += fmt::format(", {{at: {}ms, set: {{line.propagation: {}us}}}}", i, i);
  const result::Result result = simulate(mm1_with(changes));
  EXPECT_EQ(result.phases_size(), 200);
  EXPECT_EQ(result.phases_left_out(), 102U);
  EXPECT_EQ(result.phases(198).from(), 0.3);
  EXPECT_THAT(summarize(result), HasSubstr("the longest 12 of 302 phases"));
}

TEST(Phases, AreInTheTableAndMarkedInTheCharts) {
  const Document document = simulate("rush-hour");
  EXPECT_THAT(to_csv(document), HasSubstr(",phases.2.link,line,growth,"));
  EXPECT_THAT(html_page({&document, 1}),
              AllOf(HasSubstr("25 s to 30 s: load=1.1"), HasSubstr(R"(<path class="change")")));
}

TEST(RateChanges, StretchWhatIsLeftOfEachGap) {
  EXPECT_THAT(birth_times("arrivals: 10ms", "{at: 25ms, set: {source.arrivals: 2ms}}", "31ms"),
              ElementsAre(10, 20, 26, 28, 30));
  EXPECT_THAT(birth_times("arrivals: 10ms, start: 20ms", "{at: 5ms, set: {source.arrivals: 2ms}}", "25ms"),
              ElementsAre(22, 24));
}

TEST(RateChanges, KeepTheIdlePeriodsOfBursts) {
  const std::vector<double> times = birth_times("arrivals: {bursts: {rate: 1/s, busy: 100ms, idle: 100ms}}",
                                                "{at: 150ms, set: {source.arrivals.bursts.rate: 10000/s}}", "390ms");
  EXPECT_NEAR(static_cast<double>(times.size()), 1000, 120);
  EXPECT_THAT(times, testing::Each(testing::AnyOf(testing::Le(100), AllOf(testing::Ge(200), testing::Le(300)))));
}

TEST(RateChanges, MoveAReplayOnFromItsPlace) {
  const TempFolder folder;
  // Five packets of 1 ms at gaps of 10 ms are a load of 0.1.
  const std::string file = folder.write("packets.csv", "time,size\n0,125\n0.01,125\n0.02,125\n0.03,125\n0.04,125\n");
  EXPECT_THAT(birth_times("arrivals: {replay: " + file + "}", "{at: 16ms, set: {load: 0.2}}", "1s"),
              ElementsAre(0, 10, 18, 23, 28));
}

TEST(RateChanges, ReachArqTcpAndPublishers) {
  const std::string faster = "\nchanges: [{at: 10s, set: {source.arrivals.poisson: 100/s}}]\nduration: 20s\n";
  for (const std::string protocol : {"arq: {protocol: go_back_n}", "message: 1kB, tcp: reno", "message: 100B"}) {
    const std::string network = one_link("arrivals: {poisson: 10/s}, " + protocol, "bandwidth: 10Mbit/s");
    const result::Result result = simulate(network + faster);
    EXPECT_NEAR(static_cast<double>(result.phases(1).total().delivered()), 1000, 120) << protocol;
  }
  const result::Result published =
      simulate("failover", {"faults=", "changes=[{at: 5s, set: {publisher.arrivals.poisson: 1000/s}}]"});
  EXPECT_NEAR(static_cast<double>(published.phases(1).total().delivered()), 5000, 250);
}

TEST(BandwidthChanges, AreFollowedByArqAndTcp) {
  const result::Result arq =
      simulate(one_link("arrivals: saturated, size: 125B, arq: {protocol: go_back_n}", "bandwidth: 1Mbit/s") +
               "\nchanges: [{at: 3s, for: 3s, set: {line.bandwidth: 4Mbit/s}}]");
  EXPECT_TRUE(both_give(arq.phases(1).total().throughput(), 4000));
  EXPECT_TRUE(both_give(arq.phases(2).total().throughput(), 1000));
  EXPECT_TRUE(is_near(simulate("bandwidth-step").phases(1).total().goodput().measured(), 2e6 * 1448 / 1500, 0.01));
}

TEST(RetryChanges, RescueACollapsedAlohaChannel) {
  const result::Result result = simulate("aloha-rescue");
  EXPECT_NEAR(result.phases(0).links(0).successes().measured(), 0.2, 0.02);
  EXPECT_LT(result.phases(2).links(0).successes().measured(), 0.01);
  EXPECT_NEAR(result.phases(3).links(0).successes().measured(), 0.2, 0.02);
}

TEST(BitErrorChanges, DamagePacketsThatWereAlreadyUnderWay) {
  const result::Result result = simulate(one_link("arrivals: once, size: 1000bit", "bandwidth: 1kbit/s") +
                                         "\nchanges: [{at: 500ms, set: {line.bit_error_rate: 0.1}}]");
  EXPECT_EQ(result.total().corrupted().measured(), 1);
}

TEST(TableTraces, GiveEachPacketItsRowsRateDelayAndLoss) {
  const TempFolder folder;
  const std::string file = folder.write("table.csv", "time,rate,delay,loss\n0,1,10ms,0\n1,2,30ms,0\n2,1,0,100%\n");
  const std::string text = one_link("arrivals: 1s, start: 500ms, size: 125B", "propagation: 2ms, trace: " + file);
  std::vector<std::string> rows;
  for (const TraceRow& row : run_traced(load(text, {"duration=4s"})).rows)
    rows.push_back(row.outcome == "delivered" ? fmt::format("{}", static_cast<double>(row.due - row.born) / 1e6)
                                              : row.outcome);
  EXPECT_THAT(rows, ElementsAre("32.5", "loss", "13"));
  expect_clocks_agree(
      one_link("arrivals: {poisson: 3000/s}", "trace: " + folder.write("quick", "0 4\n0.003 0\n0.005 9\n")),
      {"duration=50ms"});
}

}  // namespace
}  // namespace linklab
