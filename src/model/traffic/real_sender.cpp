#include "model/traffic/real_sender.h"

#include "core/network/real_headers.h"

namespace linklab {

RealSender::RealSender(Context& context, uint32_t index)
    : context_(context),
      router_(context, index, context.scenario().senders[index].name, context.scenario().senders[index].to),
      route_(context.add_route(index, context.scenario().senders[index].route)) {}

void RealSender::on_packet(Packet& packet, Time now) {
  packet.sender = router_.self();
  if (packet.protocol.holds<HostDropsHeader>()) {
    context_.meters().dropped_by_host(packet, packet.protocol.get<HostDropsHeader>().count);
    context_.network().pool.release(packet);
    return;
  }
  packet.born = now;
  packet.size = bytes(static_cast<double>(packet.payload.size()));
  packet.payload_bytes = static_cast<uint16_t>(packet.payload.size());
  packet.frame_bits = 8U * packet.payload_bytes;
  packet.sequence = sequence_++;
  packet.route = route_;
  context_.meters().born(packet);
  router_.forward(packet, now);
}

}  // namespace linklab
