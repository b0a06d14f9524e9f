#include <string>

#include "support/support.h"

namespace linklab {
namespace {

TEST(QueueingNetworks, JacksonNetworksAreExactUnlessPacketsKeepTheirLength) {
  const result::Result jackson = simulate("jackson", {"packets=1e6"});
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

TEST(QueueingNetworks, ShortestQueueBeatsRoundRobinWhichBeatsRandom) {
  const auto delay = [](const std::string& balance) {
    result::Metric metric = simulate("balancer", {"packets=2e5", "source.balance=" + balance}).total().delay();
    EXPECT_TRUE(metric.has_low() && metric.has_high()) << balance;
    return metric;
  };
  EXPECT_TRUE(both_give(delay("random"), 0.001 / 0.3, 0.05));
  EXPECT_LT(delay("round_robin").high(), delay("random").low());
  EXPECT_LT(delay("shortest_queue").high(), delay("round_robin").low());
  expect_clocks_agree("balancer", {"duration=200ms", "source.balance=shortest_queue"});
}

}  // namespace
}  // namespace linklab
