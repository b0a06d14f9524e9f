#include "model/traffic/receiver.h"

namespace linklab {

Receiver::Receiver(Context& context, NodeId self) : context_(context), self_(self) {
  const auto& senders = context.scenario().senders;
  for (uint32_t i = 0; i < senders.size(); ++i) {
    if (senders[i].arq && senders[i].arq->receiver == self) arqs_.try_emplace(i, context, i);
  }
}

bool Receiver::passes_check(Packet& packet) {
  Framing& framing =
      framings_.try_emplace(packet.sender, context_, context_.scenario().senders[packet.sender]).first->second;
  return framing.check(packet, context_.meters());
}

void Receiver::on_packet(Packet& packet, Time now) {
  if (packet.frame_bits > 0 && !passes_check(packet)) {
    context_.drop(self_, packet, DropReason::kCorrupt, now);
  } else if (packet.kind == PacketKind::kFrame) {
    arqs_.at(packet.sender).take(packet, now);
  } else {
    context_.deliver(self_, packet, now);
  }
}

void Receiver::take_turn(Turn& turn) { run_turn(turn); }

}  // namespace linklab
