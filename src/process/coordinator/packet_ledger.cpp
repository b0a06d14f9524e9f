#include "process/coordinator/packet_ledger.h"

namespace linklab {

PacketLedger::PacketLedger(const Scenario& scenario, RunMeters& meters, std::vector<PacketObserver*> observers)
    : meters_(meters), observers_(std::move(observers)), duplicates_(scenario, meters) {
  meters.watch(*this);
}

void PacketLedger::expect_birth(const control::Event& event, Time at) {
  Entry& entry = entries_[{event.sender(), event.sequence()}];
  entry.born = at;
  entry.size = Bits(event.bits());
  entry.station = event.station();
}

void PacketLedger::expect_copy(const control::Event& event) {
  Entry& entry = entries_[{event.sender(), event.sequence()}];
  entry.has_copies = true;
  ++entry.under_way;
  packet_.sender = event.sender();
  packet_.sequence = event.sequence();
  duplicates_.add_copy(packet_);
}

PacketLedger::Entry* PacketLedger::load(const Key& key) {
  const auto found = entries_.find(key);
  if (found == entries_.end() || found->second.born == kNever) return nullptr;
  Entry& entry = found->second;
  static_cast<PacketHeader&>(packet_) = {
      .born = entry.born, .size = entry.size, .sequence = key.second, .sender = key.first, .station = entry.station};
  if (!std::exchange(entry.is_counted, true)) meters_.born(packet_);
  return &entry;
}

void PacketLedger::count_birth(uint32_t sender, uint64_t sequence) { load({sender, sequence}); }

// The meters take the model delay from the packet's age, and add its lateness, which here includes the real paths.
void PacketLedger::deliver(const control::Event& event, Time now) {
  const Key key{event.sender(), event.sequence()};
  Entry* const entry = load(key);
  if (entry == nullptr) return;
  const Time model_delay(event.model_delay());
  // The error between two clocks can be larger than a short path's delay.
  packet_.lateness = std::max(now - entry->born - model_delay, Time());
  packet_.born = now - model_delay;
  packet_.parts = {Time(event.processing()), Time(event.queueing()), Time(event.transmission()),
                   Time(event.propagation())};
  packet_.size = Bits(event.bits());
  packet_.damaged = event.damaged();
  if (event.marked()) packet_.ecn = Ecn::kCongestionExperienced;
  packet_.frame_bits = event.frame_bits();
  packet_.payload_bytes = static_cast<uint16_t>(event.payload_bytes());
  packet_.payload = event.payload();
  packet_.protocol.assign(event.protocol_header());
  lateness_of_hosts_ = std::min(Time(event.lateness()), packet_.lateness);
  if (entry->has_copies) {
    duplicates_.deliver(packet_, now);
  } else {
    meters_.delivered(packet_, now);
  }
  if (--entry->under_way == 0) entries_.erase(key);
}

std::optional<uint32_t> PacketLedger::drop(uint32_t sender, uint64_t sequence, std::optional<DropReason> reason,
                                           Time now) {
  Entry* const entry = load({sender, sequence});
  if (entry == nullptr) return std::nullopt;
  const bool is_lost = !entry->has_copies || duplicates_.remove_copy(packet_, reason, now);
  if (!entry->has_copies) meters_.dropped(packet_, reason.value_or(DropReason::kHost), now);
  if (--entry->under_way == 0) entries_.erase({sender, sequence});
  return is_lost ? std::optional(packet_.station) : std::nullopt;
}

void PacketLedger::born(const Packet& packet) {
  for (PacketObserver* observer : observers_) observer->born(packet);
}

void PacketLedger::message_arrived(const Message& message) {
  for (PacketObserver* observer : observers_) observer->message_arrived(message);
}

void PacketLedger::window_sampled(const WindowSample& sample) {
  for (PacketObserver* observer : observers_) observer->window_sampled(sample);
}

// An observer takes `now` as the time at which a delivered packet was due, and adds its lateness to that.
void PacketLedger::settled(const Packet& packet, Time now, std::optional<DropReason> reason) {
  if (!reason) {
    meters_.split_lateness(packet, lateness_of_hosts_);
    const Time model_delay = now - packet.born;
    packet_.born = entries_.at({packet.sender, packet.sequence}).born;
    now = packet_.born + model_delay;
  }
  for (PacketObserver* observer : observers_) observer->settled(packet_, now, reason);
}

}  // namespace linklab
