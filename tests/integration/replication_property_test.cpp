#include <fmt/format.h>

#include <cstdint>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "core/random/random.h"
#include "engine/engine.h"
#include "model/model.h"
#include "support/support.h"

namespace linklab {
namespace {

using namespace std::chrono_literals;

// Keeps the first copy of each message that reaches each receiver, independently of the model's own counts.
struct SubscriberLog final : Transport {
  explicit SubscriberLog(const Scenario& of) : scenario(of), orders(of.receivers.size()), seen(of.receivers.size()) {}

  void carry(std::span<Hop> hops) override {
    for (const Hop& hop : hops) {
      const size_t at = hop.to - scenario.receiver_node(0);
      const std::pair id(hop.packet->sender, hop.packet->sequence);
      if (at < orders.size() && seen[at].insert(id).second) orders[at].push_back(id);
    }
  }

  const Scenario& scenario;
  std::vector<std::vector<std::pair<uint32_t, uint64_t>>> orders;
  std::vector<std::set<std::pair<uint32_t, uint64_t>>> seen;
};

// In each 100 ms one replica stays up, and has been since the 100 ms before, which is time enough to catch up.
std::string random_crashes(Random& random, uint32_t replicas) {
  std::string faults;
  uint32_t survivor = random.below(replicas);
  for (uint32_t period = 0; period < 6; ++period) {
    const uint32_t next = random.chance(0.5) ? survivor : random.below(replicas);
    for (uint32_t i = 0; i < 2 * replicas; ++i) {
      const uint32_t replica = random.below(replicas);
      const uint32_t window = replica == next ? 30'000 : 100'000;
      const uint32_t from = random.below(window);
      if (replica == survivor) continue;
      faults += fmt::format("{{node: broker, replica: {}, at: {}us, for: {}us}}, ", replica, 100'000 * period + from,
                            1 + random.below(window - from));
    }
    survivor = next;
  }
  return faults;
}

std::string random_broker(Random& random, bool has_backups) {
  const uint32_t replicas = 2 + random.below(3);
  const std::string loss = has_backups ? pick(random, {"0", "20%"}) : "0";
  const std::string delay = pick(random, {"0s", "1ms", "{uniform: [0s, 3ms]}"});
  return fmt::format(
      "seed: {0}\npackets: 300\n"
      "senders: [{{name: near, arrivals: {{poisson: 250/s}}, to: broker}}, {{name: far, arrivals: {{poisson: 250/s}}, "
      "to: in}}]\n"
      "services: [{{name: broker, replication: {1}, replicas: {2}, service: {3}, heartbeat: 4ms, timeout: {4}, to: [a, "
      "slow, c],"
      " replica_route: [between], ack_route: [back]}}]\n"
      "links: [{{name: in, propagation: 2ms, loss: {7}, duplicate: 5%, to: broker}}, {{name: between, propagation: "
      "{5}, reorder: {8}}},"
      " {{name: back, propagation: 1ms, loss: {7}}}, {{name: slow, propagation: {{uniform: [0s, 9ms]}}, to: b}}]\n"
      "receivers: [{{name: a}}, {{name: b}}, {{name: c}}]\nfaults: [{6}]",
      random.below(1000), has_backups ? "primary_backup" : "active", replicas,
      pick(random, {"0s", "1ms", "{exponential: 1500us}"}), has_backups ? pick(random, {"5ms", "15ms"}) : "15ms", delay,
      random_crashes(random, replicas), loss, pick(random, {"true", "false"}));
}

TEST(Replication, DeliversEveryMessageOnceAndInOneOrderWhileAReplicaSurvives) {
  Random random(1, "test", "crashes");
  ServiceMeter::Counts all;
  for (int round = 0; round < 200; ++round) {
    const std::string text = random_broker(random, round % 2 == 0);
    SCOPED_TRACE(text);
    const Scenario scenario = load(text);
    RunMeters meters(scenario.stations(), scenario.links.size(), 1, false);
    Model model(scenario, meters);
    SubscriberLog subscribers(scenario);
    Engine engine(model.network(), &subscribers);
    const FlowCounts& counts = meters.total().counts;
    while (engine.now() < 60s && counts.delivered + counts.all_dropped() < 300) engine.advance_until(60s);
    ASSERT_EQ(subscribers.orders[0].size(), 300U);
    ASSERT_EQ(subscribers.orders[1], subscribers.orders[0]);
    ASSERT_EQ(subscribers.orders[2], subscribers.orders[0]);
    ASSERT_EQ(counts.delivered, 300U);
    ASSERT_EQ(meters.services()[0].counts.misordered, 0U);
    all.takeovers += meters.services()[0].counts.takeovers;
    all.false_takeovers += meters.services()[0].counts.false_takeovers;
  }
  EXPECT_GT(all.takeovers - all.false_takeovers, 100U);
  EXPECT_GT(all.false_takeovers, 100U);
}

TEST(Replication, BothClocksAgree) {
  Random random(2, "test", "crashes");
  for (int round = 0; round < 4; ++round)
    expect_clocks_agree(random_broker(random, round % 2 == 0),
                        {"duration=400ms", round < 2 ? "between.loss=0" : "between.loss=10%"});
  expect_clocks_agree("availability", {"broker.replication=none", "duration=400ms", "publisher.size=70000B"});
  expect_clocks_agree("failover", {"duration=50ms", "publisher.size=65000B", "publisher.crc=CRC-32"});
}

}  // namespace
}  // namespace linklab
