#include "model/traffic/real_sender.h"

#include "core/network/real_headers.h"

namespace linklab {

RealSender::RealSender(Context& context, uint32_t index)
    : context_(context),
      router_(context, index, context.scenario().senders[index].name, context.scenario().senders[index].to),
      route_(context.add_route(index, context.scenario().senders[index].route)) {
  const HostRoutes* const routes = context.scenario().senders[index].host_routes.get();
  for (size_t host = 0; routes != nullptr && host < routes->to.size(); ++host) {
    const std::vector<NodeId>& out = routes->to[host];
    const std::vector<NodeId>& back = routes->back[host];
    routes_out_.emplace_back();
    routes_back_.emplace_back();
    for (ptrdiff_t links = 1; links < std::ssize(out); ++links) {
      std::vector<NodeId> start(out.begin(), out.begin() + links);
      start.push_back(out.back());
      routes_out_.back().push_back(context.add_route(index, start));
      routes_back_.back().push_back(context.add_route(index, {back.end() - links - 1, back.end()}));
    }
  }
}

uint32_t RealSender::route_of(const Packet& packet) const {
  if (routes_out_.empty()) return route_;
  const RealRoute way = packet.protocol.get<RealClientHeader>().route;
  return (way.ending == RealRoute::kFromRouter ? routes_back_ : routes_out_)[way.host][way.links - 1];
}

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
  packet.route = route_of(packet);
  context_.meters().born(packet);
  router_.forward(packet, now);
}

}  // namespace linklab
