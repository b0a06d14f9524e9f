// Where theory is not exact, it must be close to a run or say nothing.

#include <fmt/format.h>

#include <string>

#include "support/random_scenario.h"
#include "support/support.h"

namespace linklab {
namespace {

std::string with_sink(const std::string& senders, const std::string& links) {
  return fmt::format("senders: [{}]\nlinks: [{}]\nreceivers: [{{name: sink}}]", senders, links);
}

testing::AssertionResult is_close_estimate(const result::Metric& metric, double share) {
  if (!metric.has_predicted() || !metric.approximate()) return testing::AssertionFailure() << "it is not approximate";
  return is_near(metric.predicted(), metric.measured(), share);
}

TEST(TheoryLimits, TdmInterleavesItsPackets) {
  const result::Result result = simulate(with_sink(
      "{name: s, count: 4, arrivals: {poisson: 100/s}, size: 125B, to: line}",
      "{name: line, bandwidth: 1Mbit/s, access: tdm, slot: 250us, to: next}, {name: next, service: 0.9ms, to: sink}"));
  EXPECT_GT(result.links(1).wait().measured(), 1e-5);
  EXPECT_FALSE(result.links(1).exact());
}

TEST(TheoryLimits, BlockingAfterAQueueFavoursLongPackets) {
  const result::Flow total =
      simulate(with_sink("{name: s, arrivals: {poisson: 500/s}, size: {exponential: 125B}, to: line}",
                         "{name: line, bandwidth: 1Mbit/s, to: next}, {name: next, service: 1ms, buffer: 0, to: sink}"),
               {"packets=2e5"})
          .total();
  EXPECT_TRUE(both_give(total.loss(), 1.0 / 3));
  EXPECT_GT(total.goodput().measured(), 1.1 * 1000 * total.throughput().measured());
  EXPECT_FALSE(total.goodput().has_predicted());
}

TEST(TheoryLimits, APopulationWithoutRandomTimesStaysInStep) {
  const std::string text = one_link("count: 5, arrivals: {think: 10ms}", "service: 1ms, discipline: processor_sharing");
  EXPECT_EQ(simulate(text).verdict(), "no_model");
  EXPECT_EQ(simulate(text, {"source.arrivals={think: {uniform: [5ms, 15ms]}}", "packets=2e5"}).verdict(), "agrees");
  EXPECT_TRUE(both_give(simulate(text, {"source.count=1"}).total().delay(), 0.001));
}

TEST(TheoryLimits, RoundRobinStaysInStepWithPeriodicSenders) {
  const std::string text = with_sink(
      "{name: a, arrivals: 10ms, to: line}, {name: b, arrivals: 10ms, start: 5ms, to: line}",
      "{name: line, to: [x, y]}, {name: x, propagation: 1ms, to: sink}, {name: y, propagation: 20ms, to: sink}");
  EXPECT_FALSE(foretell(text).senders(0).delay().has_predicted());
  EXPECT_TRUE(both_give(simulate(text, {"b.arrivals={poisson: 100/s}", "packets=1e5"}).senders(0).delay(), 0.0105));
}

TEST(TheoryLimits, RoundRobinThatListsALinkTwiceIsNotErlang) {
  const std::string links =
      "{name: a, service: {exponential: 1ms}, to: sink}, {name: b, service: {exponential: 1ms}, to: sink}";
  const auto is_exact = [&](const std::string& to) {
    return foretell(with_sink("{name: s, arrivals: {poisson: 1000/s}, to: " + to + "}", links)).links(0).exact();
  };
  EXPECT_TRUE(is_exact("[a, b]"));
  EXPECT_FALSE(is_exact("[a, a, b, b]"));
}

TEST(TheoryLimits, AStationThatCapturesTheChannelCarriesMoreThanTheFixedPoint) {
  const std::string sender = "count: 100, arrivals: {poisson: 7/s}, size: 125B";
  for (const char* rule : {"slotted_aloha, retry: binary_exponential", "aloha, retry: binary_exponential",
                           "aloha, retry: 0.002", "csma, retry: 0.5, propagation: 100us"}) {
    const std::string text = one_link(sender, std::string("bandwidth: 1Mbit/s, access: ") + rule);
    EXPECT_NE(foretell(text).verdict(), "unstable") << rule;
    EXPECT_EQ(foretell(text, {"load=1.1"}).verdict(), "unstable") << rule;
  }
}

TEST(TheoryLimits, FormulasForManyStationsAreNotUsedForFew) {
  const auto total = [](int stations, const std::string& link) {
    return foretell(one_link(fmt::format("count: {}, arrivals: {{poisson: 1/s}}, size: 125B", stations),
                             "bandwidth: 1Mbit/s, " + link),
                    {"load=0.3"})
        .total();
  };
  for (const char* link :
       {"access: slotted_aloha, retry: pseudo_bayesian", "access: csma, retry: never, propagation: 100us"}) {
    EXPECT_FALSE(total(3, link).delay().has_predicted()) << link;
    EXPECT_TRUE(total(1000, link).delay().approximate()) << link;
  }
}

TEST(TheoryLimits, DeficitRoundRobinIsNotTakenForTailDrop) {
  const result::Result result = foretell(with_sink(
      "{name: polite, arrivals: {poisson: 100/s}, to: line}, {name: greedy, arrivals: {poisson: 5000/s}, to: line}",
      "{name: line, service: {exponential: 1ms}, discipline: drr, buffer: 100, to: sink}"));
  // Tail drop would lose 80% of each sender's packets.
  EXPECT_EQ(result.senders(0).loss().predicted(), 0);
  EXPECT_TRUE(is_near(result.senders(1).throughput().predicted(), 900));
  EXPECT_FALSE(result.senders(0).delay().has_predicted());
}

TEST(TheoryLimits, ApproximationsAreCloseToRuns) {
  const Settings length = {"packets=4e5"};
  const result::Result classes =
      simulate(with_sink("{name: a, arrivals: {poisson: 800/s}, to: line}, {name: b, arrivals: {poisson: 800/s}, "
                         "priority: 1, to: line}",
                         "{name: line, service: 1ms, servers: 2, discipline: priority, to: sink}"),
               length);
  EXPECT_TRUE(is_close_estimate(classes.senders(0).delay(), 0.1));
  EXPECT_TRUE(is_close_estimate(classes.senders(1).delay(), 0.1));
  const std::string finite = one_link("arrivals: {poisson: 3000/s}", "service: 1ms, servers: 3, buffer: 4");
  EXPECT_TRUE(is_close_estimate(simulate(finite, length).total().loss(), 0.1));
  EXPECT_TRUE(is_close_estimate(simulate("bursts", {"theory=auto", length[0]}).total().delay(), 0.1));
  const std::string same_length =
      with_sink("{name: s, arrivals: {poisson: 800/s}, size: {exponential: 125B}, to: a}",
                "{name: a, bandwidth: 1Mbit/s, to: b}, {name: b, bandwidth: 1Mbit/s, to: sink}");
  EXPECT_TRUE(is_close_estimate(simulate(same_length, length).links(1).wait(), 0.03));
  for (const char* window : {"source.arq.window=8", "source.arq.window=30"})
    EXPECT_TRUE(is_close_estimate(simulate("arq", {window, "packets=5e4"}).total().throughput(), 0.2)) << window;
}

TEST(TheoryLimits, BurstsWithoutAFormulaHaveNoModel) {
  const std::string sender = "arrivals: {bursts: {rate: 3000/s, busy: {pareto: {mean: 10ms, shape: 2.5}}, idle: 30ms}}";
  for (const char* link : {"service: 1ms", "service: 1ms, buffer: 10"})
    EXPECT_EQ(simulate(one_link(sender, link)).verdict(), "no_model") << link;
}

TEST(TheoryLimits, ApproximateDelaysOfRandomScenariosAreWithinAQuarter) {
  Random random(1, "test", "approximations");
  for (int drawn = 0, checked = 0; checked < rounds(60); ++drawn) {
    ASSERT_LT(drawn, 3000) << "theory has an approximation for too few scenarios";
    const std::string text = random_scenario(random);
    if (!foretell(text).total().delay().approximate()) continue;
    ++checked;
    EXPECT_TRUE(is_close_estimate(simulate(text, {"packets=50000"}).total().delay(), 0.25)) << text;
  }
}

TEST(TheoryLimits, ComparesAReplayWithMM1IfAsked) {
  const TempFolder folder;
  std::string table = "time,size\n";
  for (int i = 0; i < 5000; ++i) table += fmt::format("{},125\n", i * 0.002);
  const std::string text =
      one_link("arrivals: {replay: " + folder.write("even.csv", table) + "}", "bandwidth: 1Mbit/s");
  EXPECT_FALSE(foretell(text).total().delay().has_predicted());
  const result::Result result = simulate(text, {"theory=M/M/1"});
  EXPECT_TRUE(is_near(result.total().delay().predicted(), 0.002));
  EXPECT_THAT(result.links(0).note(), HasSubstr("compared with M/M/1 as asked"));
  EXPECT_EQ(result.verdict(), "differs");
  EXPECT_THAT(simulate("finite-population", {"theory=M/M/1", "line.service=1ms"}).message(),
              HasSubstr("cannot be compared with M/M/1"));
  EXPECT_THAT(simulate("finite-population", {"theory=M/M/1"}).message(), HasSubstr("cannot be compared with M/M/1"));
}

TEST(TheoryLimits, InfiniteServersHaveNoLoad) {
  const std::string text =
      one_link("count: 35, arrivals: {think: {exponential: 1s}}", "service: {exponential: 1s}, servers: infinite");
  EXPECT_EQ(foretell(text).links(0).model(), "M/M/∞/35/35");
  EXPECT_THAT(refusal(text, {"load=0.5"}), HasSubstr("infinitely many"));
}

}  // namespace
}  // namespace linklab
