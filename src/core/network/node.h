#pragma once

#include <functional>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "core/network/packet_pool.h"

namespace linklab {

using NodeId = uint32_t;

// A packet on its way from one node to the next. A hop takes no model time, because links hold all the delay.
struct Hop {
  Time at{};
  Packet* packet = nullptr;
  NodeId from = 0;
  NodeId to = 0;
};

// The work that a node may do without waiting for any other node: its own events and these arrivals, up to `horizon`.
struct Batch {
  // The arrivals that the node has not received yet, in order of time.
  std::span<const Hop> arrivals;
  // After `max_events` events of its own, the node moves the horizon back to where it has got to.
  Time horizon{};
  size_t max_events = 0;
};

// A state machine with no clock, socket or thread. The calling contract:
//  - The times passed to a node never decrease.
//  - A node handles each event at that event's own time, however late it is called. Spare calls change nothing.
//  - Its own events at time t come before arrivals at t, so a departure frees its place first.
//  - It sends by adding hops to the network's outbox, in order of time, and only along the network's edges.
class Node {
 public:
  Node() = default;
  Node(const Node&) = delete;
  Node& operator=(const Node&) = delete;
  virtual ~Node() = default;

  // From this call on, the node holds the packet.
  void receive(Packet& packet, Time now) {
    advance(now);
    on_packet(packet, now);
  }

  // Handles every event that is due by that time.
  void advance(Time now) {
    while (due_ <= now) on_due(due_);
  }

  Time next_due() const { return due_; }

  // A final class may override this with the same body, which lets the compiler inline its virtual calls.
  virtual void run(Batch& batch) { run_batch(batch); }

 protected:
  virtual void on_packet(Packet& packet, Time now) = 0;
  // Handles at least one event of that time, and sets the next due time.
  virtual void on_due(Time now) = 0;
  void set_due(Time due) { due_ = due; }

  [[gnu::always_inline]] void run_batch(Batch& batch) {
    auto hop = batch.arrivals.begin();
    const auto end = batch.arrivals.end();
    Time horizon = batch.horizon;
    for (auto events_left = static_cast<ptrdiff_t>(batch.max_events);; ++hop) {
      const Time arrival = hop == end ? kNever : hop->at;
      while (due_ <= std::min(arrival, horizon)) {
        const Time due = due_;
        on_due(due);
        if (--events_left <= 0) horizon = due;
      }
      if (arrival > horizon) break;
      on_packet(*hop->packet, arrival);
    }
    batch.arrivals = {hop, end};
    batch.horizon = horizon;
  }

 private:
  Time due_ = kNever;
};

// The nodes of one run, and all that a driver needs to know about them.
struct Network {
  PacketPool pool;
  std::vector<Hop> outbox;
  std::vector<std::unique_ptr<Node>> nodes;
  // An edge leads from a node to one that it sends to. Nodes that share state have edges both ways.
  std::vector<std::pair<NodeId, NodeId>> edges;
  // Each node that the scenario does not name, such as a channel, and the node that it belongs to.
  std::vector<std::pair<NodeId, NodeId>> helpers;
  // A driver calls this with a data packet whose datagram the host dropped.
  std::function<void(const Hop&)> on_host_drop;
};

}  // namespace linklab
