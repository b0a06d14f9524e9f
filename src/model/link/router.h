#pragma once

#include <string_view>
#include <vector>

#include "model/context.h"

namespace linklab {

// Chooses the next hop for a node's packets. A packet follows its fixed route if it has one, and else the node's `to`.
class Router {
 public:
  Router(Context& context, NodeId self, std::string_view name, const Target& target);

  NodeId self() const { return self_; }

  void forward(Packet& packet, Time now) {
    const NodeId next = packet.route != 0 ? context_.next_on_route(packet) : choose();
    context_.send(self_, next, packet, now);
  }

 private:
  NodeId choose() { return nodes_.size() == 1 ? nodes_.front() : nodes_[choose_among_many()]; }
  size_t choose_among_many();
  size_t shortest_queue();

  Context& context_;
  NodeId self_;
  Balance balance_;
  std::vector<NodeId> nodes_;
  std::vector<double> cumulative_;
  Random random_;
  size_t next_in_turn_ = 0;
};

}  // namespace linklab
