#include "model/context.h"

namespace linklab {

void Context::drop(NodeId at, Packet& packet, DropReason reason, Time now) {
  if (packet.has_copies) {
    settle_copy(at, packet, reason, now);
    return;
  }
  if (packet.kind == PacketKind::kData) {
    ledger_.dropped(packet, reason, now);
    tell_sender(at, packet, now);
  }
  network_.pool.release(packet);
}

void Context::discard_duplicate(Packet& packet) {
  ledger_.for_flows_of(packet, [](FlowMeter& flow) { ++flow.counts.duplicates; });
  network_.pool.release(packet);
}

Packet& Context::duplicate(Packet& packet) {
  if (packet.kind == PacketKind::kData) {
    packet.has_copies = true;
    ++copies_[{packet.sender, packet.sequence}].under_way;
  }
  return network_.pool.copy(packet);
}

// A packet is delivered with its first copy that arrives, and dropped only with its last.
// Links are not run in step, so which was last is told by time and not by who reports last.
void Context::settle_copy(NodeId at, Packet& packet, std::optional<DropReason> reason, Time now) {
  const auto entry = copies_.find({packet.sender, packet.sequence});
  Copies& copies = entry->second;
  const bool is_repeat = !reason && copies.delivered;
  if (reason) {
    copies.last_drop = std::max(copies.last_drop, std::pair(now, *reason));
  } else if (!std::exchange(copies.delivered, true)) {
    ledger_.delivered(packet, now);
    tell_sender(at, packet, now);
  }
  if (--copies.under_way == 0) {
    if (!copies.delivered) {
      ledger_.dropped(packet, copies.last_drop.second, copies.last_drop.first);
      tell_sender(at, packet, now);
    }
    copies_.erase(entry);
  }
  is_repeat ? discard_duplicate(packet) : network_.pool.release(packet);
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
