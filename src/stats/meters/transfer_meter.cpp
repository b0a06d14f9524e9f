#include "stats/meters/transfer_meter.h"

#include <cmath>

#include "core/limits.h"

namespace linklab {

// Past the limit, the oldest message is given up, since a sender may never finish one.
void TransferMeter::message_arrived(const Message& message) {
  meters_.for_flows_of({.sender = message.sender}, [](FlowMeter& flow) { ++flow.counts.messages; });
  if (under_way_.size() >= limits::kPacketsInFlight) {
    const auto oldest = under_way_.lower_bound({message.sender, 0});
    if (oldest != under_way_.end()) under_way_.erase(oldest);
  }
  under_way_.emplace(std::pair(message.sender, message.first_sequence + message.packets), Progress{message});
}

void TransferMeter::window_sampled(const WindowSample& sample) {
  windows_[{sample.sender, sample.station}].push_back(sample);
}

void TransferMeter::settled(const Packet& packet, Time now, std::optional<DropReason> reason) {
  const auto entry = under_way_.upper_bound({packet.sender, packet.sequence});
  if (entry == under_way_.end()) return;
  Progress& progress = entry->second;
  const Message& message = progress.message;
  if (message.sender != packet.sender || message.first_sequence > packet.sequence) return;
  if (now >= progress.last_delivery)
    std::tie(progress.last_delivery, progress.lateness) = std::pair(now, packet.lateness);
  if (!reason && ++progress.delivered < message.packets) return;
  if (!reason) {
    const Time time = std::max(progress.last_delivery + progress.lateness - message.arrived, Time());
    meters_.for_flows_of(packet, [&](FlowMeter& flow) { flow.completed(time); });
    SizeClass& similar =
        size_classes_[{message.sender, static_cast<int>(std::floor(4 * std::log2(std::max(message.size.value, 1.0))))}];
    similar = {similar.messages + 1, similar.total_size + message.size, similar.total_time + to_seconds(time)};
  }
  under_way_.erase(entry);
}

}  // namespace linklab
