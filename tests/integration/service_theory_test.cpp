#include <fmt/format.h>
#include <fmt/ranges.h>

#include <string>
#include <tuple>
#include <utility>

#include "core/random/random.h"
#include "support/support.h"

namespace linklab {
namespace {

// A service without faults. Messages arrive as a Poisson process at 500/s, and each is served for 1 ms.
std::string fault_free_broker(const std::string& keys, const std::string& links = "") {
  return fmt::format(
      "packets: 200000\nsenders: [{{name: source, arrivals: {{poisson: 500/s}}, to: broker}}]\n"
      "services: [{{name: broker, service: 1ms, heartbeat: 50ms, timeout: 1s, to: [a, far], {}}}]\n"
      "links: [{{name: far, propagation: 7ms, to: b}}, {{name: wire, propagation: 2ms}}, {}]\n"
      "receivers: [{{name: a}}, {{name: b}}]",
      keys, links);
}

// M/D/1 at 0.5 waits 0.5 ms. The last subscriber is 7 ms away, and the replicas 2 ms.
TEST(ServiceTheory, AddsEachSchemesPathToTheQueueingDelay) {
  for (const auto& [scheme, delay] :
       {std::pair("none", 8.5e-3), std::pair("active", 10.5e-3), std::pair("primary_backup", 12.5e-3)}) {
    const result::Result run =
        simulate(fault_free_broker(std::string("replica_route: [wire], replication: ") + scheme));
    EXPECT_TRUE(both_give(run.total().delay(), delay, 0.002)) << scheme;
    EXPECT_TRUE(both_give(run.total().processing(), 1e-3, 1e-6)) << scheme;
    EXPECT_EQ(run.verdict(), "agrees") << scheme;
  }
}

TEST(ServiceTheory, SaysWhereItIsApproximateOrAbsent) {
  const std::string text = fault_free_broker("replication: active, replica_route: [wire]");
  const result::Metric light = foretell(text, {"wire.bandwidth=100Mbit/s"}).total().delay();
  EXPECT_TRUE(light.approximate());
  EXPECT_TRUE(is_near(light.predicted(), 10.508e-3));
  for (const char* setting : {"wire.bandwidth=1Mbit/s", "wire.loss=1%", "broker.service={exponential: 1ms}",
                              "theory=M/M/1", "far.propagation={uniform: [0s, 1s]}", "faults=[{node: broker, at: 1s}]"})
    EXPECT_FALSE(foretell(text, {setting}).total().delay().has_predicted()) << setting;
}

TEST(ServiceTheory, NeverDiffersFromRandomFaultFreeServices) {
  Random random(1, "test", "calm");
  int exact = 0;
  int agreed = 0;
  for (int round = 0; round < rounds(40); ++round) {
    const Settings settings = {
        fmt::format("seed={}", round),
        "packets=30000",
        "broker.replication=" + pick(random, {"none", "active", "primary_backup"}),
        "broker.replicas=" + pick(random, {"1", "2", "3"}),
        "broker.service=" + pick(random, {"0s", "1ms", "{exponential: 1ms}", "{uniform: [0s, 2ms]}"}),
        "source.arrivals=" + pick(random, {"{poisson: 200/s}", "5ms", "{uniform: [0s, 9ms]}"}),
        "source.count=" + pick(random, {"1", "2"}),
        "source.to=" + pick(random, {"broker", "in"}),
        "wire.processing=" + pick(random, {"0s", "300us"})};
    const result::Result run =
        simulate(fault_free_broker("replica_route: [wire]", "{name: in, propagation: 3ms, to: broker}"), settings);
    ASSERT_NE(run.verdict(), "differs") << fmt::format("{}", fmt::join(settings, " ")) << "\n" << run.message();
    exact += run.total().delay().has_predicted() && !run.total().delay().approximate() ? 1 : 0;
    agreed += run.verdict() == "agrees" ? 1 : 0;
  }
  EXPECT_GT(agreed, rounds(40) / 3);
  // The other scenarios have no exact formula. Nearly all that have one must agree, and not merely be inconclusive.
  EXPECT_GE(agreed, exact * 9 / 10);
}

// Two M/M/1 queues in a line, at 500/s against 2,000/s and 1,000/s.
TEST(ServiceTheory, FollowsTheLinksBeforeIt) {
  const std::string text = fault_free_broker("replication: none", "{name: in, service: {exponential: 500us}}");
  const result::Result run =
      simulate(text, {"source.to=", "source.route=[in, broker]", "broker.service={exponential: 1ms}"});
  EXPECT_TRUE(both_give(run.total().delay(), 1.0 / 1500 + 1.0 / 500 + 7e-3, 0.01));
  EXPECT_EQ(run.verdict(), "agrees");
}

// The messages make 400 kbit/s. Under active replication there are two copies of each.
TEST(ServiceTheory, CallsAnOverloadedLinkUnstable) {
  const std::string text = fault_free_broker("replica_route: [wire], ack_route: [back]", "{name: back}");
  const auto verdict = [&](const std::string& scheme, const std::string& link, int kilobits) {
    return foretell(text, {"broker.replication=" + scheme, fmt::format("{}.bandwidth={}kbit/s", link, kilobits)})
        .verdict();
  };
  // A backup gets 20 heartbeats a second for certain, and answers them. Those and acknowledgements have 32 B.
  for (const auto& [scheme, link, kilobits] :
       {std::tuple("none", "far", 400), std::tuple("active", "far", 800), std::tuple("active", "wire", 800),
        std::tuple("primary_backup", "wire", 10), std::tuple("primary_backup", "back", 128)}) {
    EXPECT_EQ(verdict(scheme, link, kilobits - 1), "unstable") << scheme << " " << link;
    EXPECT_EQ(verdict(scheme, link, kilobits + 1), "") << scheme << " " << link;
  }
  EXPECT_EQ(foretell(text, {"far.bandwidth=100kbit/s", "far.buffer=10"}).verdict(), "");
  const result::Result run = simulate("failover", {"broker.replication=active", "backplane.bandwidth=10kbit"});
  EXPECT_EQ(run.verdict(), "unstable");
  EXPECT_THAT(run.message(), HasSubstr("'backplane' has no steady state"));
}

TEST(ServiceTheory, CountsOnlyTheLoadThatIsCertain) {
  const std::string text =
      fault_free_broker("replication: primary_backup",
                        "{name: in, to: broker}, {name: slow, service: 10ms, to: b}, {name: quick, to: b}");
  const auto verdict = [&](const Settings& settings) { return foretell(text, settings).verdict(); };
  EXPECT_EQ(verdict({"far.to=[slow, quick]"}), "unstable");
  EXPECT_EQ(verdict({"far.to=[slow, quick]", "far.balance=shortest_queue"}), "");
  EXPECT_EQ(verdict({"far.to=slow", "source.to=in", "faults=[{node: in, at: 0s}]"}), "");
  EXPECT_EQ(verdict({"far.to=slow", "duration=9s", "faults=[{node: slow, at: 1s, for: 1h}]"}), "");
  const Settings catching_up = {"broker.replication=active", "broker.replica_route=[wire]", "duration=9s",
                                "faults=[{node: broker, at: 1s, for: 1s}, {node: broker, replica: 1, at: 2001ms}]"};
  EXPECT_EQ(simulate(text, catching_up).verdict(), "approximate");
}

}  // namespace
}  // namespace linklab
