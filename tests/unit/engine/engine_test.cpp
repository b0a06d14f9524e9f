#include <fmt/format.h>

#include <deque>

#include "engine/engine.h"
#include "support/support.h"

namespace linklab {
namespace {

// Sends a new packet at each of its start times, and passes every arrival on after a delay. It logs what it receives.
class ScriptedNode final : public Node {
 public:
  struct Script {
    std::optional<NodeId> next;
    Time delay{};
    std::vector<int> starts;
  };

  ScriptedNode(Network& network, const Script& script)
      : network_(network), self_(static_cast<NodeId>(network.nodes.size())), script_(script) {
    if (script.next) network.edges.emplace_back(self_, *script.next);
    for (const int start : script.starts) {
      Packet& packet = network.pool.acquire();
      packet.sender = self_;
      held_.emplace(Time(start), &packet);
    }
    reschedule();
  }

  std::vector<std::string> log;

 private:
  void on_packet(Packet& packet, Time now) override {
    log.push_back(fmt::format("from {} at {}", packet.sender, now.count()));
    if (script_.next) held_.emplace(now + script_.delay, &packet);
    reschedule();
  }

  void on_due(Time now) override {
    network_.outbox.push_back({now, held_.extract(held_.begin()).mapped(), self_, *script_.next});
    reschedule();
  }

  void reschedule() { set_due(held_.empty() ? kNever : held_.begin()->first); }

  Network& network_;
  NodeId self_;
  Script script_;
  std::multimap<Time, Packet*> held_;
};

struct ScriptedNetwork : Network {
  explicit ScriptedNetwork(const std::vector<ScriptedNode::Script>& scripts) {
    for (const auto& script : scripts) nodes.push_back(std::make_unique<ScriptedNode>(*this, script));
  }

  const std::vector<std::string>& log_of(NodeId node) { return static_cast<ScriptedNode&>(*nodes[node]).log; }
};

void run_engine(Engine& engine, int end) {
  while (engine.now() < Time(end)) engine.advance_until(Time(end));
}

TEST(EngineOrder, MergesArrivalsByTimeAndBreaksTiesByNode) {
  ScriptedNetwork network({{2, {}, {5, 20}}, {2, {}, {1, 5, 30}}, {}});
  Engine engine(network, nullptr);
  run_engine(engine, 100);
  EXPECT_THAT(network.log_of(2),
              ElementsAre("from 1 at 1", "from 0 at 5", "from 1 at 5", "from 0 at 20", "from 1 at 30"));
  EXPECT_EQ(engine.next_due(), kNever);
}

TEST(EngineOrder, HandlesEventsAtTheLimitAndNoneAfterIt) {
  ScriptedNetwork network({{1, {}, {10, 11}}, {}});
  Engine engine(network, nullptr);
  run_engine(engine, 10);
  EXPECT_THAT(network.log_of(1), ElementsAre("from 0 at 10"));
  EXPECT_EQ(engine.now(), Time(10));
  EXPECT_EQ(engine.next_due(), Time(11));
}

TEST(EngineOrder, TakesAPacketAroundACycle) {
  ScriptedNetwork network({{1, Time(3), {0}}, {0, Time(4), {}}});
  Engine engine(network, nullptr);
  run_engine(engine, 15);
  EXPECT_THAT(network.log_of(1), ElementsAre("from 0 at 0", "from 0 at 7", "from 0 at 14"));
  EXPECT_THAT(network.log_of(0), ElementsAre("from 0 at 4", "from 0 at 11"));
}

TEST(EngineOrder, DoesNotDependOnHowTimeIsCutIntoSteps) {
  Random random(1, "test", "engine");
  for (int round = 0; round < 30; ++round) {
    std::vector<ScriptedNode::Script> scripts(6);
    for (auto& script : scripts) {
      script = {random.below(scripts.size()), Time(1 + random.below(9))};
      for (int i = 0; i < 5; ++i) script.starts.push_back(static_cast<int>(random.below(50)));
    }
    ScriptedNetwork whole(scripts);
    ScriptedNetwork cut(scripts);
    Engine in_one_step(whole, nullptr);
    Engine in_small_steps(cut, nullptr);
    run_engine(in_one_step, 200);
    for (int end = 0; end < 200;)
      run_engine(in_small_steps, end = std::min(200, end + 1 + static_cast<int>(random.below(7))));
    ASSERT_THAT(whole.log_of(*scripts[0].next), Not(testing::IsEmpty()));
    for (NodeId node = 0; node < scripts.size(); ++node) ASSERT_EQ(whole.log_of(node), cut.log_of(node));
  }
}

TEST(EngineOrder, TakesInjectedPacketsInTheirPlace) {
  ScriptedNetwork network({{1, Time(2), {6}}, {}});
  Engine engine(network, nullptr);
  Packet& packet = network.pool.acquire();
  packet.sender = 9;
  engine.inject({Time(3), &packet, 0, 0});
  run_engine(engine, 10);
  EXPECT_THAT(network.log_of(1), ElementsAre("from 9 at 5", "from 0 at 6"));
}

// Loses the hop at time 2, and changes the sender of the others.
struct MeddlingTransport final : Transport {
  void carry(std::span<Hop> hops) override {
    for (Hop& hop : hops) {
      hop.packet->sender = 7;
      if (hop.at == Time(2)) hop.packet = nullptr;
    }
  }
};

TEST(EngineTransport, DecidesWhatTheNextNodeReceives) {
  ScriptedNetwork network({{1, {}, {1, 2, 3}}, {}});
  MeddlingTransport transport;
  Engine engine(network, &transport);
  run_engine(engine, 10);
  EXPECT_THAT(network.log_of(1), ElementsAre("from 7 at 1", "from 7 at 3"));
}

TEST(EngineOrder, RefusesAHopAgainstTheEdges) {
  ScriptedNetwork network({{}, {0, {}, {1}}});
  network.edges = {{0, 1}};
  Engine engine(network, nullptr);
  EXPECT_THROW(run_engine(engine, 10), std::logic_error);
}

}  // namespace
}  // namespace linklab
