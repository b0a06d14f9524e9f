#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "core/network/node.h"
#include "core/random/random.h"
#include "model/duplicate_tracker.h"
#include "scenario/spec/scenario.h"
#include "stats/meters/run_meters.h"

namespace linklab {

// What the nodes of one run share, and the few things that they may do to a packet.
class Context {
 public:
  Context(const Scenario& scenario, Network& network, RunMeters& meters)
      : scenario_(scenario), network_(network), meters_(meters), unsent_(scenario.length.packets.value_or(UINT64_MAX)) {
    for (const SenderSpec& sender : scenario.senders) thinks_.push_back(sender.arrivals.kind == Arrivals::Kind::kThink);
  }

  const Scenario& scenario() const { return scenario_; }
  Network& network() { return network_; }
  RunMeters& meters() { return meters_; }
  Random stream(std::string_view node, std::string_view purpose) const { return {scenario_.seed, node, purpose}; }

  // Whether the run's `packets` allow one more.
  bool may_send() const { return unsent_ > 0; }
  Packet& new_packet() {
    --unsent_;
    return network_.pool.acquire();
  }

  void send(NodeId from, NodeId to, Packet& packet, Time now) {
    network_.outbox.emplace_back() = {now, &packet, from, to};
  }

  void deliver(NodeId at, Packet& packet, Time now) {
    if (!packet.has_copies) meters_.delivered(packet, now);
    release(at, packet, !packet.has_copies || copies_.deliver(packet, now), now);
  }
  // It is a packet's fate only if nothing else stands for it: no other copy, and no original at its sender.
  void drop(NodeId at, Packet& packet, DropReason reason, Time now);
  Packet& duplicate(Packet& packet);
  // Lets go of a packet that is no longer needed, with no blame for its fate.
  void retire(NodeId at, Packet& packet, Time now);
  void discard_duplicate(Packet& packet);

  // Adds a node that the scenario does not name, which exchanges packets with its owner. It is told its own number.
  template <class Helper, class... Arguments>
  NodeId add_helper(NodeId owner, Arguments&&... arguments) {
    const auto id = static_cast<NodeId>(network_.nodes.size());
    network_.nodes.emplace_back();
    network_.nodes[id] = std::make_unique<Helper>(*this, id, std::forward<Arguments>(arguments)...);
    couple(owner, id);
    return id;
  }
  // Makes the two nodes take turns in order of time, so that they may send both ways or read each other's state.
  void couple(NodeId a, NodeId b) { network_.edges.insert(network_.edges.end(), {{a, b}, {b, a}}); }

  // Returns the position that a packet starts from to follow these nodes, or 0 if there are none.
  uint32_t add_route(NodeId from, const std::vector<NodeId>& nodes);
  NodeId next_on_route(Packet& packet) const { return routes_[packet.route++]; }

 private:
  void release(NodeId at, Packet& packet, bool is_settled, Time now) {
    if (is_settled) tell_sender(at, packet, now);
    network_.pool.release(packet);
  }
  void tell_sender(NodeId at, const Packet& packet, Time now) {
    if (thinks_[packet.sender] == 0) return;
    Packet& notice = network_.pool.acquire();
    notice.kind = PacketKind::kSettled;
    notice.station = packet.station;
    send(at, packet.sender, notice, now);
  }

  const Scenario& scenario_;
  Network& network_;
  RunMeters& meters_;
  uint64_t unsent_;
  std::vector<uint8_t> thinks_;
  std::vector<NodeId> routes_ = {0};
  DuplicateTracker copies_{scenario_, meters_};
};

}  // namespace linklab
