// The exact formulas for finite queues and for arrivals that are not Poisson. Each value is worked out apart from
// linklab's theory, and both theory and a run must give it.

#include <fmt/format.h>

#include <cmath>
#include <string>

#include "support/support.h"

namespace linklab {
namespace {

result::Result simulate_link(const std::string& sender, const std::string& link) {
  return simulate(one_link(sender, link), {"packets=1e6"});
}

// The values come from solving the balance equations of the embedded chains as linear systems.
TEST(ExactQueues, MG1K) {
  const result::Result constant = simulate_link("arrivals: {poisson: 800/s}", "service: 1ms, capacity: 10");
  EXPECT_EQ(constant.links(0).model(), "M/D/1/10");
  EXPECT_TRUE(both_give(constant.total().loss(), 0.0036392311, 0.1));
  EXPECT_TRUE(both_give(constant.total().delay(), 0.0028297735));
  const result::Result mixed = simulate_link(
      "arrivals: {poisson: 800/s}",
      "service: {hyperexponential: [{probability: 0.9, mean: 0.5ms}, {probability: 0.1, mean: 5.5ms}]}, capacity: 10");
  EXPECT_TRUE(both_give(mixed.total().loss(), 0.1135304));
  EXPECT_TRUE(both_give(mixed.total().delay(), 0.0048776757));
}

// With one waiting place, a departure leaves the system empty if nothing arrived during its transmission.
TEST(ExactQueues, MG1KIntegratesOtherDistributions) {
  const double none_arrive = -std::expm1(-3) / 3;
  EXPECT_TRUE(both_give(
      simulate_link("arrivals: {poisson: 1500/s}", "service: {uniform: [0ms, 2ms]}, capacity: 2").total().loss(),
      1 - 1 / (none_arrive + 1.5)));
}

TEST(ExactQueues, VeryLargeBuffersTendToTheirLimits) {
  const auto total = [](const std::string& rate, const std::string& link) {
    return foretell(one_link("size: 125B, arrivals: {poisson: " + rate + "}", link)).total();
  };
  for (const char* link : {"netem: rate 1mbit", "service: 1ms, buffer: 1000000", "service: 1ms, buffer: 1MB"}) {
    EXPECT_TRUE(is_near(total("800/s", link).delay().predicted(), 0.003)) << link;
    EXPECT_FALSE(total("800/s", link).delay().approximate()) << link;
  }
  EXPECT_TRUE(is_near(total("2000/s", "service: 1ms, buffer: 100000").loss().predicted(), 0.5));
  EXPECT_TRUE(is_near(total("1000000/s", "service: 1ms, buffer: 1000").loss().predicted(), 0.999));
}

TEST(ExactQueues, ABufferInBytesHoldsWholePackets) {
  EXPECT_TRUE(both_give(
      simulate_link("arrivals: {poisson: 800/s}, size: 125B", "bandwidth: 1Mbit/s, buffer: 1200B").total().delay(),
      0.0028297735));
}

TEST(ExactQueues, GM1) {
  double root = 0;
  for (int i = 0; i < 1000; ++i) root = std::exp(-1.25 * (1 - root));
  const result::Result result = simulate_link("arrivals: 800/s", "service: {exponential: 1ms}");
  EXPECT_TRUE(both_give(result.total().delay(), 0.001 / (1 - root)));
  EXPECT_TRUE(both_give(result.total().delay_p90(), 0.001 * std::log(10) / (1 - root)));
  EXPECT_TRUE(both_give(result.links(0).states(2), 0.8 * (1 - root) * root));
}

// In D/M/1/2 with x transmissions per period and a = exp(-x), the three-state chain blocks a^2 / (1 - x a).
TEST(ExactQueues, GM1K) {
  const result::Result result = simulate_link("arrivals: 800/s", "service: {exponential: 1ms}, capacity: 2");
  EXPECT_TRUE(both_give(result.total().loss(), std::exp(-2.5) / (1 - 1.25 * std::exp(-1.25))));
  EXPECT_EQ(result.verdict(), "agrees");
}

// Departures come each millisecond, and the next arrivals follow them by 0, 0.2 and 0.4 ms in turn.
TEST(ExactQueues, DD1K) {
  const result::Flow full = simulate_link("arrivals: 0.6ms", "service: 1ms, capacity: 5").total();
  EXPECT_TRUE(both_give(full.delay(), 0.0048, 1e-4));
  EXPECT_TRUE(both_give(full.loss(), 0.4, 1e-4));
  EXPECT_TRUE(both_give(simulate_link("arrivals: 0.4ms", "service: 1ms, buffer: 0").total().loss(), 2.0 / 3, 1e-4));
  EXPECT_TRUE(both_give(simulate_link("arrivals: 0.5ms", "service: 1ms, buffer: 0").total().loss(), 0.5, 1e-4));
  EXPECT_TRUE(both_give(simulate_link("arrivals: 0.4ms", "service: 1ms, servers: 3").total().delay(), 0.001, 1e-9));
}

// One on-off sender has independent interarrival times, with a rational Laplace transform (Kuczura). So G/M/1 gives its
// delay by another way.
TEST(ExactQueues, OneOnOffSender) {
  double root = 0;
  for (int i = 0; i < 10'000; ++i) {
    const double s = 1000 * (1 - root);
    root = 1500 * (s + 100) / ((s + 1500 + 200) * (s + 100) - 200 * 100);
  }
  const std::string sender = "arrivals: {bursts: {rate: 1500/s, busy: {exponential: 5ms}, idle: {exponential: 10ms}}}";
  for (const char* link : {"service: {exponential: 1ms}", "service: {exponential: 1ms}, buffer: 5000"})
    EXPECT_TRUE(both_give(simulate_link(sender, link).total().delay(), 0.001 / (1 - root))) << link;
}

TEST(ExactQueues, MarkovianArrivalsAgreeWithRuns) {
  const std::string users =
      "count: 12, size: 125B, arrivals: {bursts: {rate: 200/s, busy: {exponential: 20ms}, idle: {exponential: 60ms}}}";
  for (const char* link :
       {"bandwidth: 1Mbit/s", "service: {uniform: [0ms, 2ms]}", "service: {exponential: 2ms}, servers: 2",
        "service: {exponential: 2ms}, servers: 2, buffer: 3"}) {
    const result::Result result = simulate_link(users, link);
    EXPECT_EQ(result.verdict(), "agrees") << link;
    EXPECT_TRUE(both_give(result.total().delay(), result.total().delay().predicted(), 0.04)) << link;
  }
}

// A run of 100 million packets measures 1.626 to 1.673 ms. Most of the time the queue is like M/D/1 at the load of the
// moment, and the rare times with more than 10 active users add the rest.
TEST(ExactQueues, ManyUsersThatAreSeldomActive) {
  const result::Metric delay = foretell(one_link("count: 35, size: 125B, arrivals: {bursts: {rate: 100/s, busy: "
                                                 "{exponential: 1s}, idle: {exponential: 9s}}}",
                                                 "bandwidth: 1Mbit/s"))
                                   .total()
                                   .delay();
  EXPECT_FALSE(delay.approximate());
  EXPECT_NEAR(delay.predicted(), 0.00165, 0.000025);
}

// The total wait is that of M/D/1 at the slowest link, which is 2 ms.
TEST(ExactQueues, ConstantTimesInALine) {
  const result::Result result = simulate(R"(
senders: [{name: source, arrivals: {poisson: 800/s}, to: a}]
links: [{name: a, service: 0.5ms, to: b}, {name: b, service: 0.8ms, to: c}, {name: c, service: 0.2ms, to: d},
        {name: d, service: 1ms, to: sink}]
receivers: [{name: sink}])",
                                         {"packets=1e6"});
  EXPECT_TRUE(both_give(result.total().queueing(), 0.002));
  EXPECT_EQ(result.verdict(), "agrees");
}

// It waits for its slot as in M/D/1, and half a slot more.
TEST(ExactQueues, AStationAloneNeverCollides) {
  const std::string sender = "arrivals: {poisson: 350/s}, size: 125B";
  const std::string line = "bandwidth: 1Mbit/s, ";
  EXPECT_TRUE(both_give(simulate_link(sender, line + "access: slotted_aloha, retry: pseudo_bayesian").links(0).wait(),
                        0.001 / 1.3));
  EXPECT_TRUE(both_give(simulate_link(sender, line + "access: csma, retry: 0.1, propagation: 10us").links(0).wait(),
                        0.00035 / 1.3));
}

// Of 4 frames per round trip of 21 ms, a tenth is lost. Each loss costs the timeout, after 9 frames on average.
TEST(ExactQueues, GoBackNWithASmallWindow) {
  const double whole_windows = std::pow(0.9, 4) / (1 - std::pow(0.9, 4));
  const result::Result result = simulate(R"(
senders: [{name: s, arrivals: saturated, to: out, arq: {protocol: go_back_n, window: 4, timeout: 30ms, ack_route: [back]}}]
links: [{name: out, service: 1ms, propagation: 10ms, loss: 10%, to: sink}, {name: back, propagation: 10ms}]
receivers: [{name: sink}])",
                                         {"packets=2e5"});
  EXPECT_TRUE(both_give(result.total().throughput(), 9 / (0.009 + 0.017 * whole_windows + 0.03), 0.01));
}

}  // namespace
}  // namespace linklab
