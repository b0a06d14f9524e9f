#include "model/traffic/receiver.h"

namespace linklab {

Receiver::Receiver(Context& context, NodeId self, std::map<uint32_t, std::unique_ptr<Node>>&& endpoints)
    : context_(context), self_(self), deadlines_(endpoints.size()) {
  for (auto& [sender, endpoint] : endpoints) {
    endpoint_of_sender_[sender] = endpoints_.size();
    endpoints_.push_back(std::move(endpoint));
    reschedule(endpoints_.size() - 1);
  }
}

bool Receiver::passes_check(Packet& packet) {
  const SenderSpec& sender = context_.scenario().senders[packet.sender];
  return framing_of_sender_.try_emplace(packet.sender, context_, sender).first->second.check(packet, context_.meters());
}

void Receiver::on_packet(Packet& packet, Time now) {
  if (packet.frame_bits > 0 && !passes_check(packet)) {
    context_.drop(self_, packet, DropReason::kCorrupt, now);
  } else if (const auto found = endpoint_of_sender_.find(packet.sender); found != endpoint_of_sender_.end()) {
    endpoints_[found->second]->receive(packet, now);
    reschedule(found->second);
  } else {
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
