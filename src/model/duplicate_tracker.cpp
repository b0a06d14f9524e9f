#include "model/duplicate_tracker.h"

namespace linklab {

void DuplicateTracker::add_copy(Packet& packet) {
  packet.has_copies = true;
  ++copies_[{packet.sender, packet.sequence}].under_way;
}

bool DuplicateTracker::deliver(const Packet& packet, Time now) {
  Copies& copies = copies_.at({packet.sender, packet.sequence});
  const bool is_from_service = packet.protocol.holds<DeliveryHeader>();
  const DeliveryHeader delivery = is_from_service ? packet.protocol.get<DeliveryHeader>() : DeliveryHeader();
  const bool is_repeat = copies.reached[delivery.subscriber];
  copies.reached.set(delivery.subscriber);
  const bool completes = !is_repeat && (!is_from_service || reach_subscriber(packet, delivery, copies, now));
  if (is_repeat) meters_.repeated(packet, now);
  if (completes) {
    copies.delivered = true;
    meters_.delivered(packet, now);
  }
  return remove_copy(packet, std::nullopt, now) || completes;
}

bool DuplicateTracker::reach_subscriber(const Packet& packet, const DeliveryHeader& delivery, Copies& copies,
                                        Time now) {
  const size_t service = scenario_.senders[packet.sender].publishing->service;
  ServiceMeter& meter = meters_.service(service);
  if (copies.rank == 0) copies.rank = ++ranked_;
  uint64_t& latest = latest_rank_[{service, delivery.subscriber}];
  if (copies.rank < latest) ++meter.counts.misordered;
  latest = std::max(latest, copies.rank);
  if (copies.reached.count() < scenario_.services[service].subscribers.size()) return false;
  meter.delivered(delivery.forwarded_at, now);
  return true;
}

// The engine may run one link ahead of another, so model time decides which copy was last, and not the order of calls.
bool DuplicateTracker::remove_copy(const Packet& packet, std::optional<DropReason> reason, Time now) {
  const auto entry = copies_.find({packet.sender, packet.sequence});
  Copies& copies = entry->second;
  if (reason) copies.last_drop = std::max(copies.last_drop, std::pair(now, *reason));
  copies.last_removal = std::max(copies.last_removal, now);
  if (--copies.under_way > 0) return false;
  const bool is_lost = !copies.delivered;
  if (is_lost) meters_.dropped(packet, copies.last_drop.second, copies.last_removal);
  copies_.erase(entry);
  return is_lost;
}

}  // namespace linklab
