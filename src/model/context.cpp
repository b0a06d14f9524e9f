#include "model/context.h"

namespace linklab {

void Context::drop(NodeId at, Packet& packet, DropReason reason, Time now) {
  if (packet.has_copies) {
    const auto entry = copies_.find({packet.sender, packet.sequence});
    entry->second.last_drop = std::max(entry->second.last_drop, std::pair(now, reason));
    end_copy(at, packet, entry, now);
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

void Context::retire(NodeId at, Packet& packet, Time now) {
  packet.has_copies ? end_copy(at, packet, copies_.find({packet.sender, packet.sequence}), now)
                    : network_.pool.release(packet);
}

// A packet is delivered with its first copy that arrives or, through a service, once every subscriber has one.
void Context::deliver_copy(NodeId at, Packet& packet, Time now) {
  const auto entry = copies_.find({packet.sender, packet.sequence});
  Copies& copies = entry->second;
  if (copies.reached[packet.party]) {
    ledger_.for_flows_of(packet, [](FlowMeter& flow) { ++flow.counts.duplicates; });
  } else if (copies.reached.set(packet.party);
             packet.errand != Errand::kDeliver || reach_subscriber(packet, copies, now)) {
    copies.delivered = true;
    ledger_.delivered(packet, now);
    tell_sender(at, packet, now);
  }
  end_copy(at, packet, entry, now);
}

// Returns whether it was the last.
bool Context::reach_subscriber(const Packet& packet, Copies& copies, Time now) {
  const size_t service = scenario_.senders[packet.sender].publishing->service;
  ServiceMeter& meter = ledger_.service(service);
  if (copies.rank == 0) copies.rank = ++ranked_;
  uint64_t& latest = latest_rank_[{service, packet.party}];
  if (copies.rank < latest) ++meter.counts.misordered;
  latest = std::max(latest, copies.rank);
  if (copies.reached.count() < scenario_.services[service].subscribers.size()) return false;
  meter.delivered(Time(packet.number), now);
  return true;
}

// A packet is dropped only with its last copy. Links are not run in step, so which was last is told by time
// and not by who reports last.
void Context::end_copy(NodeId at, Packet& packet, CopyBook::iterator entry, Time now) {
  Copies& copies = entry->second;
  copies.last_end = std::max(copies.last_end, now);
  if (--copies.under_way == 0) {
    if (!copies.delivered) {
      ledger_.dropped(packet, copies.last_drop.second, copies.last_end);
      tell_sender(at, packet, now);
    }
    copies_.erase(entry);
  }
  network_.pool.release(packet);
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
