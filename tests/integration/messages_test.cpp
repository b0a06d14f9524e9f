#include <fmt/format.h>

#include "support/support.h"

namespace linklab {
namespace {

// The three packets of 1,000, 1,000 and 500 bytes leave the second link at 3, 5 and 6 ms.
TEST(Messages, ArePipelinedOverLinksThatStoreAndForward) {
  const auto run = simulate(
      "senders: [{name: s, arrivals: once, start: 2s, message: 2500B, size: 1kB, to: a}]\nreceivers: [{name: sink}]\n"
      "links: [{name: a, bandwidth: 8Mbit/s, to: b}, {name: b, bandwidth: 4Mbit/s, propagation: 10ms, to: sink}]");
  EXPECT_TRUE(both_give(run.total().completion(), 0.016, 1e-6));
  EXPECT_EQ(run.total().delivered(), 3U);
  EXPECT_EQ(run.elapsed(), 2.016);
  EXPECT_EQ(run.verdict(), "agrees");
}

TEST(Messages, TheFormulaForALoneMessageIsExactOnRandomPaths) {
  Random random(1, "", "lines");
  for (int round = 0; round < rounds(200); ++round) {
    const auto speed = [&] { return fmt::format("bandwidth: {}Mbit/s", 1 + random.below(9)); };
    const std::string shaper = pick(random, {"", fmt::format("shape: {{rate: {}Mbit/s, burst: {}B}},",
                                                             1 + random.below(9), 1000 + 700 * random.below(4))});
    const std::string text = fmt::format(
        "senders: [{{name: s, arrivals: once, message: {}B, size: 1kB, route: [a, b, c, sink]}}]\nreceivers: [{{name: "
        "sink}}]\n"
        "links: [{{name: a, {} {}}}, {{name: b, {}, processing: 1ms}}, {{name: c, {}}}]",
        1 + random.below(9000), shaper, speed(), pick(random, {speed(), "service: 2ms"}), speed());
    const result::Metric completion = simulate(text).total().completion();
    EXPECT_FALSE(completion.approximate());
    EXPECT_NEAR(completion.measured(), completion.predicted(), 1e-8) << text;
  }
}

// Whole messages form an M/M/1 queue, with 50 arrivals and 100 services in each second.
TEST(Messages, PoissonMessagesWaitAsInMG1) {
  const auto run =
      simulate(one_link("arrivals: {poisson: 50/s}, message: {exponential: 10kB}, size: 1500B", "bandwidth: 8Mbit/s"),
               {"duration=3000s"});
  EXPECT_TRUE(both_give(run.total().completion(), 0.02));
  EXPECT_TRUE(is_near(run.total().completion_p50().measured(), 0.02 * std::log(2), 0.03));
  EXPECT_TRUE(is_near(run.total().completion_p99().measured(), 0.02 * std::log(100), 0.06));
  EXPECT_TRUE(is_near(run.links(0).offered_load(), 0.5));
  EXPECT_EQ(run.verdict(), "agrees");
}

// A message of five packets is whole with probability 0.9⁵.
TEST(Messages, OneThatLosesAPacketIsNotCompletedUnlessArqResendsIt) {
  const std::string text = one_link("arrivals: 10ms, message: 500B", "bandwidth: 8Mbit/s, loss: 10%");
  EXPECT_TRUE(is_near(static_cast<double>(simulate(text, {"duration=100s"}).total().completed_messages()), 5905, 0.03));
  EXPECT_GE(simulate(text, {"duration=100s", "source.arq.protocol=go_back_n"}).total().completed_messages(), 9999U);
}

// The second server's packet of each pair overtakes the first's, so half of all are late.
TEST(Reordering, CountsPacketsThatALaterOneHasOvertaken) {
  const auto reordered = [](const std::string& link) {
    return simulate(one_link("arrivals: 10ms, message: 200B", "service: 2ms" + link), {"packets=100"})
        .total()
        .reordered();
  };
  EXPECT_EQ(reordered(", speeds: [1, 2]"), 50U);
  EXPECT_EQ(reordered(""), 0U);
}

// Weights 1 and 3 share the 800 packets/s that the small sender leaves.
TEST(FairQueueing, GivesWeightedMaxMinShares) {
  for (const std::string buffer : {"", ", buffer: 100"}) {
    const auto run = simulate(
        "duration: 100s\nsenders:\n- {name: small, arrivals: 200/s, size: 1kB, weight: 4, to: line}\n"
        "- {name: light, arrivals: {poisson: 700/s}, size: 1kB, to: line}\n- {name: heavy, arrivals: {poisson: 900/s}, "
        "size: 1kB, weight: 3, to: line}\n"
        "receivers: [{name: sink}]\nlinks: [{name: line, bandwidth: 8Mbit/s, discipline: drr, to: sink" +
        buffer + "}]");
    for (const auto& [sender, share] : {std::pair(0, 200), {1, 200}, {2, 600}}) {
      EXPECT_TRUE(is_near(run.senders(sender).throughput().measured(), share, 0.01));
      EXPECT_TRUE(buffer.empty() || is_near(run.senders(sender).throughput().predicted(), share));
    }
  }
}

// A burst of 10 kB takes 40 ms at 2 Mbit/s.
TEST(TokenBucket, BoundsTheDelayAtItsOwnLinkOrTheNext) {
  const result::Bound policed = simulate("token-bucket", {"duration=200s"}).links(0).delay_bound();
  EXPECT_TRUE(is_near(policed.bound(), 0.04));
  EXPECT_TRUE(policed.holds());
  EXPECT_GT(policed.longest(), 0.037);
  const auto shaped = simulate(
      "senders: [{name: s, arrivals: once, message: 1MB, size: 1kB, route: [shaper, line, sink]}]\nreceivers: [{name: "
      "sink}]\n"
      "links: [{name: shaper, shape: {rate: 1Mbit/s, burst: 10kB}}, {name: line, bandwidth: 2Mbit/s}]");
  EXPECT_TRUE(is_near(shaped.links(1).delay_bound().bound(), 0.04));
  EXPECT_TRUE(is_near(shaped.links(1).delay_bound().longest(), 0.04));
  EXPECT_FALSE(foretell("token-bucket", {"line.bandwidth=0.9Mbit/s"}).links(0).has_delay_bound());
}

// Under a steady overload of 20%, PIE settles where the mean wait is its target.
TEST(QueueManagement, PieHoldsItsTarget) {
  const auto run = simulate(
      one_link("arrivals: {poisson: 1200/s}, size: 1250B", "bandwidth: 10Mbit/s, discipline: pie, target: 30ms"),
      {"duration=150s"});
  EXPECT_TRUE(is_near(run.links(0).wait().measured(), 0.03, 0.1));
  EXPECT_TRUE(is_near(run.total().loss().measured(), 1 / 6.0, 0.05));
}

// Half of the messages take 1 ms, and half 2.5 ms in three packets. Their first packets wait 200/s × 3.625 ms² / (2 ×
// 0.65). A packet has 3/4 of a packet ahead of it on average, and takes 0.875 ms itself.
TEST(Messages, GiveTheirPacketsTheDelayOfAQueueWithBatchArrivals) {
  const result::Result run =
      simulate(one_link("arrivals: {poisson: 200/s}, size: 1000bit, message: {discrete: [{probability: 50%, value: "
                        "1000bit}, {probability: 50%, value: 2500bit}]}",
                        "bandwidth: 1Mbit/s, propagation: 1ms"),
               {"packets=200000"});
  const double delay = 0.725 / 1.3 + 0.75 + 0.875 + 1;
  EXPECT_NEAR(run.total().delay().predicted() * 1000, delay, 1e-9);
  EXPECT_NEAR(run.total().delay().measured() * 1000, delay, 0.03);
  EXPECT_EQ(run.verdict(), "agrees");
}

}  // namespace
}  // namespace linklab
