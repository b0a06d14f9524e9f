#include "model/context.h"

namespace linklab {

void Context::drop(NodeId at, Packet& packet, DropReason reason, Time now) {
  const bool is_alone = packet.kind == PacketKind::kData && !packet.has_copies;
  if (is_alone) meters_.dropped(packet, reason, now);
  release(at, packet, is_alone || (packet.has_copies && copies_.end(packet, reason, now)), now);
}

void Context::discard_duplicate(Packet& packet) {
  meters_.for_flows_of(packet, [](FlowMeter& flow) { ++flow.counts.duplicates; });
  network_.pool.release(packet);
}

Packet& Context::duplicate(Packet& packet) {
  if (packet.kind == PacketKind::kData) copies_.add_copy(packet);
  return network_.pool.copy(packet);
}

void Context::retire(NodeId at, Packet& packet, Time now) {
  release(at, packet, packet.has_copies && copies_.end(packet, std::nullopt, now), now);
}

uint32_t Context::add_route(NodeId from, const std::vector<NodeId>& nodes) {
  if (nodes.empty()) return 0;
  const auto first = static_cast<uint32_t>(routes_.size());
  for (const NodeId node : nodes) {
    routes_.push_back(node);
    network_.edges.emplace_back(std::exchange(from, node), node);
  }
  return first;
}

}  // namespace linklab
