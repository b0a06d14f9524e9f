#include "model/traffic/receiver.h"
#include "core/network/real_headers.h"

namespace linklab {
namespace {

// A real packet that a router cannot forward is sent here, and not into its next link.
std::optional<DropReason> drop_by_router(const Packet& packet) {
  if (!packet.protocol.holds<RealClientHeader>()) return std::nullopt;
  const RealRoute::Ending ending = packet.protocol.get<RealClientHeader>().route.ending;
  if (ending == RealRoute::kExpires) return DropReason::kTtlExpired;
  return ending == RealRoute::kTooBig ? std::optional(DropReason::kOversize) : std::nullopt;
}

}  // namespace

Receiver::Receiver(Context& context, NodeId self, std::map<uint32_t, std::unique_ptr<Node>>&& endpoints)
    : context_(context), self_(self), deadlines_(endpoints.size()), may_reorder_(context.scenario().may_reorder()) {
  for (auto& [sender, endpoint] : endpoints) {
    endpoint_of_sender_[sender] = endpoints_.size();
    endpoints_.push_back(std::move(endpoint));
    reschedule(endpoints_.size() - 1);
  }
}

bool Receiver::passes_check(Packet& packet) {
  const SenderSpec& sender = context_.scenario().senders[packet.sender];
  // TCP's receiving endpoint checks its own segments.
  if (sender.tcp) return true;
  return framing_of_sender_.try_emplace(packet.sender, context_, sender).first->second.check(packet, context_.meters());
}

// A packet is reordered if a later one of its station has arrived before it (RFC 4737). Further copies do not count.
void Receiver::count_if_reordered(const Packet& packet) {
  std::vector<uint64_t>& highest = highest_sequences_[packet.sender];
  if (highest.empty()) highest.resize(context_.scenario().senders[packet.sender].count);
  if (packet.sequence < highest[packet.station] && !packet.has_copies)
    context_.meters().for_flows_of(packet, [](FlowMeter& flow) { ++flow.counts.reordered; });
  highest[packet.station] = std::max(highest[packet.station], packet.sequence);
}

void Receiver::on_packet(Packet& packet, Time now) {
  if (packet.frame_bits > 0 && !passes_check(packet)) {
    context_.drop(self_, packet, DropReason::kCorrupt, now);
  } else if (const auto reason = packet.frame_bits > 0 ? drop_by_router(packet) : std::nullopt) {
    context_.drop(self_, packet, *reason, now);
  } else if (const auto found = endpoint_of_sender_.find(packet.sender); found != endpoint_of_sender_.end()) {
    endpoints_[found->second]->receive(packet, now);
    reschedule(found->second);
  } else {
    if (may_reorder_) count_if_reordered(packet);
    context_.deliver(self_, packet, now);
  }
}

void Receiver::on_due(Time now) {
  const size_t endpoint = deadlines_.earliest_entry();
  endpoints_[endpoint]->advance(now);
  reschedule(endpoint);
}

void Receiver::reschedule(size_t endpoint) {
  deadlines_.set(endpoint, endpoints_[endpoint]->next_due());
  set_due(deadlines_.earliest());
}

void Receiver::run(Batch& batch) { run_batch(batch); }

}  // namespace linklab
