#include "model/duplicate_tracker.h"

namespace linklab {

void DuplicateTracker::add_copy(Packet& packet) {
  packet.has_copies = true;
  ++copies_[{packet.sender, packet.sequence}].under_way;
}

bool DuplicateTracker::deliver(const Packet& packet, Time now) {
  Copies& copies = copies_.at({packet.sender, packet.sequence});
  const bool is_repeat = copies.reached[packet.party];
  copies.reached.set(packet.party);
  const bool completes = !is_repeat && (packet.errand != Errand::kDeliver || reach_subscriber(packet, copies, now));
  if (is_repeat) meters_.repeated(packet, now);
  if (completes) {
    copies.delivered = true;
    meters_.delivered(packet, now);
  }
  return end(packet, std::nullopt, now) || completes;
}

// Returns whether it was the last.
bool DuplicateTracker::reach_subscriber(const Packet& packet, Copies& copies, Time now) {
  const size_t service = scenario_.senders[packet.sender].publishing->service;
  ServiceMeter& meter = meters_.service(service);
  if (copies.rank == 0) copies.rank = ++ranked_;
  uint64_t& latest = latest_rank_[{service, packet.party}];
  if (copies.rank < latest) ++meter.counts.misordered;
  latest = std::max(latest, copies.rank);
  if (copies.reached.count() < scenario_.services[service].subscribers.size()) return false;
  meter.delivered(Time(packet.number), now);
  return true;
}

// Links are not run in step, so which copy was last is told by time and not by who reports last.
bool DuplicateTracker::end(const Packet& packet, std::optional<DropReason> reason, Time now) {
  const auto entry = copies_.find({packet.sender, packet.sequence});
  Copies& copies = entry->second;
  if (reason) copies.last_drop = std::max(copies.last_drop, std::pair(now, *reason));
  copies.last_end = std::max(copies.last_end, now);
  if (--copies.under_way > 0) return false;
  const bool is_lost = !copies.delivered;
  if (is_lost) meters_.dropped(packet, copies.last_drop.second, copies.last_end);
  copies_.erase(entry);
  return is_lost;
}

}  // namespace linklab
