// Values with ten digits are from GNU Octave's queueing package and its expm; the rest are worked by hand.

#include <fmt/format.h>

#include <cmath>

#include "support.h"

namespace linklab {
namespace {

constexpr const char* kEnough = "packets=1e6";

std::string kendall(const std::string& arguments) { return shell("linklab predict --json " + arguments).out; }

double number_at(const std::string& json, const std::string& path) { return std::stod(json_at(json, path)); }

TEST(Queues, ManyServersMatchOctave) {
  const result::Result mmc = simulate("mmc", {kEnough, "load=0.8"});
  EXPECT_TRUE(both_give(mmc.total().delay(), 0.002078651685));
  EXPECT_TRUE(both_give(mmc.links(0).wait_probability(), 0.6471910112));
  EXPECT_TRUE(both_give(mmc.links(0).wait_if_waiting(), 1.0 / 600, 0.04));
  EXPECT_EQ(mmc.total().delay_p99().verdict(), "agrees");
  const result::Link finite = simulate("mmck", {kEnough}).links(0);
  EXPECT_TRUE(both_give(finite.delay(), 0.00195320197));
  EXPECT_TRUE(both_give(finite.blocking(), 0.374422188));
  EXPECT_TRUE(both_give(finite.seen_on_arrival(), 3.665639445));
  EXPECT_TRUE(both_give(simulate("erlang-b", {kEnough}).links(0).blocking(), 0.1216610643));
  EXPECT_TRUE(both_give(simulate("erlang-b", {kEnough, "line.capacity=", "line.servers=infinite"}).links(0).states(8),
                        std::exp(-8) * std::pow(8, 8) / 40320));
  EXPECT_TRUE(both_give(simulate("unequal-servers", {kEnough}).links(0).in_system(), 2.2324276));
}

TEST(Queues, WholeDelayDistributionsAgree) {
  const std::string mix =
      "line.service={hyperexponential: [{probability: 0.8, mean: 0.5ms}, {probability: 0.2, mean: 3ms}]}";
  for (const std::string& setting : {mix, std::string("line.capacity=6")}) {
    const result::Flow total = simulate("mm1", {kEnough, "load=0.6", setting}).total();
    EXPECT_EQ(total.delay_p50().verdict(), "agrees") << setting;
    EXPECT_EQ(total.delay_p99().verdict(), "agrees") << setting;
  }
}

TEST(Queues, FinitePopulationsMatchOctave) {
  EXPECT_TRUE(both_give(simulate("finite-population", {kEnough}).total().delay(), 0.00209040783));
  const result::Flow closed = simulate(R"(
senders: [{name: s, count: 5, arrivals: {think: 4ms}, to: a}]
links: [{name: a, service: {exponential: 1ms}, to: b}, {name: b, service: {exponential: 2ms}, to: sink}]
receivers: [{name: sink}])",
                                       {"packets=3e5"})
                                  .total();
  EXPECT_TRUE(both_give(closed.delay(), 0.007130052724));
  EXPECT_TRUE(both_give(closed.throughput(), 449.2341702));
  EXPECT_EQ(simulate("finite-population", {"packets=3e5", "line.capacity=3", "line.servers=2"}).verdict(), "agrees");
}

TEST(Disciplines, MeansFollowTheirFormulas) {
  const auto under = [](const std::string& discipline) {
    return simulate("priority", {kEnough, "line.discipline=" + discipline});
  };
  const result::Result polite = under("priority");
  EXPECT_TRUE(both_give(polite.senders(0).delay(), 0.001 + 0.0007 / 0.8));
  EXPECT_TRUE(both_give(polite.senders(1).delay(), 0.001 + 0.0007 / (0.8 * 0.3)));
  EXPECT_TRUE(both_give(under("preemptive_priority").senders(0).delay(), 0.00125));
  const result::Flow lifo = under("lifo").total();
  EXPECT_TRUE(both_give(lifo.delay(), 0.001 / 0.3));
  EXPECT_GT(lifo.delay_p99().measured(), 1.5 * std::log(100) * 0.001 / 0.3);
  EXPECT_TRUE(both_give(simulate("md1", {kEnough, "line.discipline=processor_sharing"}).total().delay(), 0.005));
  const result::Result overloaded = simulate("priority", {"duration=500s", "bulk.arrivals.poisson=900/s"});
  EXPECT_TRUE(both_give(overloaded.senders(0).delay(), 0.001 + 0.001 / 0.8));
  EXPECT_FALSE(overloaded.senders(1).delay().has_predicted());
}

TEST(Disciplines, RoundRobinSharesBitsAndNotPackets) {
  const result::Result result = simulate(R"(
senders: [{name: small, arrivals: 500us, size: 100B, to: line}, {name: large, arrivals: 4ms, size: 1000B, to: line}]
links: [{name: line, bandwidth: 2Mbit/s, discipline: drr, quantum: 30B, to: sink}]
receivers: [{name: sink}])");
  for (const result::Flow& flow : result.senders()) EXPECT_TRUE(is_near(flow.goodput().measured(), 1e6, 0.01));
}

// Packet k arrives at k/2 ms and would start at (k - 1/2) ms. The eleventh is the first to wait 5 ms, so the first drop
// is 100 ms after its start, at 110.5 ms; the next ones follow after 100 ms and 100/sqrt(2) ms.
TEST(Disciplines, CodelDropsAtTheTimesOfTheRfc) {
  std::vector<int> dropped;
  for (const TraceRow& row : run_traced(load("codel", {"source.arrivals=500us", "duration=300ms"})).rows) {
    if (row.outcome == "aqm") dropped.push_back(row.sequence);
  }
  EXPECT_THAT(dropped, ElementsAre(110, 211, 283));
}

TEST(Networks, JacksonNetworksAreExactAndKeptLengthsAreNot) {
  const result::Result jackson = simulate("jackson", {kEnough});
  const double front = 500 / 0.85;
  const double in_all = front / (1000 - front) + 0.7 * front / (1000 - 0.7 * front) + 0.3 * front / (500 - 0.3 * front);
  EXPECT_TRUE(both_give(jackson.total().delay(), in_all / 500));
  EXPECT_EQ(jackson.bottleneck(), "front");
  const result::Result kept = simulate(R"(
senders: [{name: s, arrivals: {poisson: 500/s}, size: {exponential: 250B}, route: [a, b, sink]}]
links: [{name: a, bandwidth: 2Mbit}, {name: b, bandwidth: 2Mbit}]
receivers: [{name: sink}])");
  EXPECT_TRUE(kept.links(0).exact() && !kept.links(1).exact());
  EXPECT_EQ(kept.verdict(), "approximate");
}

TEST(Networks, BalancersThatKnowMoreDoBetter) {
  const auto delay = [](const std::string& balance) {
    return simulate("balancer", {"packets=2e5", "source.balance=" + balance}).total().delay();
  };
  EXPECT_TRUE(both_give(delay("random"), 0.001 / 0.3, 0.05));
  EXPECT_LT(delay("round_robin").high(), delay("random").low());
  EXPECT_LT(delay("shortest_queue").high(), delay("round_robin").low());
  expect_clocks_agree("balancer", {"duration=200ms", "source.balance=shortest_queue"});
}

TEST(Kendall, NumericsHoldAtScale) {
  EXPECT_TRUE(is_near(
      number_at(kendall("M/M/500 --arrival-rate 487/s --service-rate 1/s"), "links.0.wait_probability.predicted"),
      0.4464745453));
  // Halfin and Whitt's limit for a margin of 0.0316 standard deviations is 0.9609.
  EXPECT_NEAR(
      number_at(kendall("M/M/100000 --arrival-rate 99990/s --service-rate 1/s"), "links.0.wait_probability.predicted"),
      0.9609, 0.0005);
  EXPECT_TRUE(
      is_near(number_at(kendall("M/M/1/9 --arrival-rate 1/s --service-rate 1/s"), "links.0.blocking.predicted"), 0.1));
  EXPECT_EQ(json_at(kendall("M/M/2 --arrival-rate 2/s --service-rate 1/s"), "total.delay"), "absent");
  EXPECT_EQ(shell("linklab predict M/G/1 --arrival-rate 1/s --service-rate 2/s").status, 2);
  EXPECT_EQ(shell("linklab predict M/M/1 --arrival-rate 1/s").status, 2);
}

TEST(Solve, FindsTheValueThatJustMeetsATarget) {
  EXPECT_TRUE(
      is_near(number_at(kendall("mm1 --solve line.bandwidth --for 'total.delay<=1ms'"), "solution.number"), 3.6e6));
  EXPECT_TRUE(is_near(number_at(kendall("mm1 --solve load --for 'source.delay_p99<=10ms'"), "solution.number"),
                      1 - std::log(100) / 10));
  // M/M/1/K at 0.8 blocks 1.16% with K = 13 and 0.91% with K = 14.
  EXPECT_EQ(json_at(kendall("mm1 --solve line.buffer --for 'line.blocking<=1%'"), "solution.value"), "13");
  EXPECT_EQ(json_at(kendall("M/M/1 --arrival-rate 2.4/s --service-rate 1/s --solve queue.servers --for "
                            "'queue.wait_probability<=65%'"),
                    "solution.value"),
            "3");
  EXPECT_EQ(shell("linklab predict mm1 --solve load --for 'total.delay<=1us'").status, 2);
}

TEST(Timeline, TheEnsembleFollowsTheExactTransient) {
  const std::string command =
      "linklab run mm1 --clock virtual --duration 20ms --timeline 10ms --replications 3000 --json";
  const std::string json = shell(command).out;
  EXPECT_TRUE(is_near(number_at(json, "links.0.timeline.1.states.0.predicted"), 0.2864225933));
  EXPECT_TRUE(is_near(number_at(json, "links.0.timeline.1.in_system.predicted"), 2.030281564));
  EXPECT_NEAR(number_at(json, "links.0.timeline.1.states.0.measured"), 0.2864, 0.025);
  const std::string unstable = shell(command + " --set load=2").out;
  EXPECT_TRUE(is_near(number_at(unstable, "links.0.timeline.2.in_system.measured"),
                      number_at(unstable, "links.0.timeline.2.in_system.predicted"), 0.03));
}

}  // namespace
}  // namespace linklab
