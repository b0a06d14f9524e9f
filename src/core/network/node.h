#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "core/network/packet.h"

namespace linklab {

using NodeId = uint32_t;

// A packet on its way between two nodes. The way itself takes no model time.
struct Hop {
  Time at{};
  Packet* packet = nullptr;
  NodeId from = 0;
  NodeId to = 0;
};

// A stretch of time in which a node has nothing to do but its own events and these arrivals.
struct Turn {
  // Those that the node has yet to take, in order.
  std::span<const Hop> arrivals;
  // The node pulls it in once it has done its share of work, which is that many events of its own.
  Time horizon{};
  size_t max_events = 0;
};

// A state machine with no clock, socket or thread. The calling contract:
//  - Times passed to a node never go back.
//  - A node acts on each event at that event's own time, however late it is called, and spare calls change nothing.
//  - Its own events at time t come before arrivals at t: departures win ties.
//  - What it sends goes to the network's outbox, in order of time, and only along the network's edges.
class Node {
 public:
  Node() = default;
  Node(const Node&) = delete;
  Node& operator=(const Node&) = delete;
  virtual ~Node() = default;

  // The node now owns the packet.
  void take(Packet& packet, Time now) {
    advance(now);
    on_packet(packet, now);
  }

  void advance(Time now) {
    while (due_ <= now) on_due(due_);
  }

  Time next_due() const { return due_; }

  // A final class may repeat this line, which lets the compiler see through its virtual calls.
  virtual void take_turn(Turn& turn) { run_turn(turn); }

 protected:
  virtual void on_packet(Packet& packet, Time now) = 0;
  // Handles at least one event of that time, and sets the next due time.
  virtual void on_due(Time now) = 0;
  void set_due(Time due) { due_ = due; }

  [[gnu::always_inline]] void run_turn(Turn& turn) {
    auto hop = turn.arrivals.begin();
    const auto end = turn.arrivals.end();
    Time horizon = turn.horizon;
    for (auto events_left = static_cast<ptrdiff_t>(turn.max_events);; ++hop) {
      const Time arrival = hop == end ? kNever : hop->at;
      while (due_ <= std::min(arrival, horizon)) {
        const Time due = due_;
        on_due(due);
        if (--events_left <= 0) horizon = due;
      }
      if (arrival > horizon) break;
      on_packet(*hop->packet, arrival);
    }
    turn.arrivals = {hop, end};
    turn.horizon = horizon;
  }

 private:
  Time due_ = kNever;
};

// The nodes of one run and all that a driver needs to know of them.
struct Network {
  PacketPool pool;
  std::vector<Hop> outbox;
  std::vector<std::unique_ptr<Node>> nodes;
  // From one node to another that it sends to. Nodes that share state have edges both ways.
  std::vector<std::pair<NodeId, NodeId>> edges;
  // Takes over a data packet whose datagram the host dropped.
  std::function<void(const Hop&)> on_host_drop;
};

}  // namespace linklab
