// Compares simulated queues and theory with independent values. Those with ten digits are from GNU Octave's queueing
// package, and the rest are worked out by hand from the textbook formulas.

#include <cmath>
#include <string>

#include "support/support.h"

namespace linklab {
namespace {

TEST(QueueModels, ManyServersMatchOctave) {
  const result::Result mmc = simulate("mmc", {"packets=1e6", "load=0.8"});
  EXPECT_TRUE(both_give(mmc.total().delay(), 0.002078651685));
  EXPECT_TRUE(both_give(mmc.links(0).wait_probability(), 0.6471910112));
  EXPECT_TRUE(both_give(mmc.links(0).wait_if_waiting(), 1.0 / 600, 0.04));
  EXPECT_EQ(mmc.total().delay_p99().verdict(), "agrees");
  const result::Link finite = simulate("mmck", {"packets=1e6"}).links(0);
  EXPECT_TRUE(both_give(finite.delay(), 0.00195320197));
  EXPECT_TRUE(both_give(finite.blocking(), 0.374422188));
  EXPECT_TRUE(both_give(finite.seen_on_arrival(), 3.665639445));
  EXPECT_TRUE(both_give(simulate("erlang-b", {"packets=1e6"}).links(0).blocking(), 0.1216610643));
  EXPECT_TRUE(
      both_give(simulate("erlang-b", {"packets=1e6", "line.capacity=", "line.servers=infinite"}).links(0).states(8),
                std::exp(-8) * std::pow(8, 8) / 40320));
  EXPECT_TRUE(both_give(simulate("unequal-servers", {"packets=1e6"}).links(0).in_system(), 2.2324276));
}

TEST(QueueModels, WholeDelayDistributionsAgree) {
  const std::string mix =
      "line.service={hyperexponential: [{probability: 0.8, mean: 0.5ms}, {probability: 0.2, mean: 3ms}]}";
  for (const std::string& setting : {mix, std::string("line.capacity=6")}) {
    const result::Flow total = simulate("mm1", {"packets=1e6", "load=0.6", setting}).total();
    EXPECT_EQ(total.delay_p50().verdict(), "agrees") << setting;
    EXPECT_EQ(total.delay_p99().verdict(), "agrees") << setting;
  }
}

TEST(QueueModels, FinitePopulationsMatchOctave) {
  EXPECT_TRUE(both_give(simulate("finite-population", {"packets=1e6"}).total().delay(), 0.00209040783));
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

TEST(QueueModels, OtherServiceTimeDistributions) {
  EXPECT_TRUE(both_give(simulate("md1", {"packets=2e6"}).total().delay(), 0.003));
  EXPECT_TRUE(both_give(simulate("dd1").total().delay(), 0.001, 1e-9));
  EXPECT_TRUE(both_give(
      simulate("mm1", {"packets=2e6", "line.service={erlang: {mean: 1ms, stages: 4}}"}).links(0).wait(), 0.0025));
  EXPECT_TRUE(
      both_give(simulate(one_link("arrivals: {poisson: 30/min}", "service: {exponential: 40/min}"), {"packets=2e6"})
                    .total()
                    .delay(),
                6));
  EXPECT_EQ(simulate(one_link("arrivals: 3000/s", "service: 3000/s")).verdict(), "agrees");
}

TEST(QueueModels, MM1) {
  const result::Result result = simulate("mm1", {"packets=2e6"});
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

TEST(QueueModels, DelayHasFourParts) {
  const result::Flow total = simulate("delay-parts", {"packets=2e6"}).total();
  EXPECT_TRUE(both_give(total.processing(), 0.0002, 1e-9));
  EXPECT_TRUE(both_give(total.queueing(), 0.001));
  EXPECT_TRUE(both_give(total.transmission(), 0.001));
  EXPECT_TRUE(both_give(total.propagation(), 0.01, 1e-9));
  EXPECT_TRUE(both_give(total.delay_p50(), 0.0102 + 0.002 * std::log(2)));
}

// For exponential jitter of mean 1/rate, the mean is (Ein(1) + 1 - 1/e) / rate, and Ein(1) = 0.7965995993.
TEST(QueueModels, JitterThatKeepsOrderAddsToTheMean) {
  const result::Result result =
      simulate(one_link("arrivals: {poisson: 1000/s}", "propagation: {exponential: 1ms}"), {"packets=5e5"});
  EXPECT_TRUE(both_give(result.total().delay(), 0.001 * (0.7965995993 + 1 - std::exp(-1)), 0.01));
  EXPECT_EQ(result.verdict(), "agrees");
}

TEST(QueueModels, SendersOfDifferentSizesShareOneWait) {
  const result::Result result = simulate(R"(
senders:
- {name: small, arrivals: {poisson: 100/s}, count: 4, size: 125B, to: line}
- {name: large, arrivals: {poisson: 200/s}, size: 500B, to: line}
links: [{name: line, bandwidth: 2Mbit/s, to: sink}]
receivers: [{name: sink}])",
                                         {"packets=2e6"});
  EXPECT_EQ(result.total().sent(), 2'000'000U);
  EXPECT_EQ(result.links(0).model(), "M/G/1");
  EXPECT_TRUE(both_give(result.senders(0).delay(), 0.001125 + 0.0005));
  EXPECT_TRUE(both_give(result.senders(1).delay(), 0.001125 + 0.002));
  EXPECT_TRUE(both_give(result.senders(0).throughput(), 400));
}

}  // namespace
}  // namespace linklab
