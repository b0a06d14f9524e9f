#include "model/replication/cluster.h"

#include <bit>

#include "scenario/spec/routing_chain.h"

namespace linklab {

// The last copy of a message settles it, so every node that can hold a copy is coupled to run in order of time.
Cluster::Cluster(Context& context, size_t index)
    : context_(context), spec_(context.scenario().services[index]), meter_(context.meters().service(index)) {
  const auto route_to = [&](std::vector<NodeId> links, NodeId end) {
    links.push_back(end);
    context.couple(spec_.node, end);
    return context.add_route(spec_.node, links);
  };
  for (const ServiceSpec::Replica& replica : spec_.replicas)
    replica_routes_.push_back(route_to(spec_.replica_route, replica.node));
  if (spec_.replication == Replication::kPrimaryBackup) {
    for (const uint32_t sender : spec_.publishers) ack_routes_[sender] = route_to(spec_.ack_route, sender);
  }
  SenderSpec source;
  for (const NodeId first : spec_.subscribers) {
    source.to.choices.push_back({first, 1});
    context.couple(spec_.node, first);
  }
  const RoutingChain routing(context.scenario(), source);
  for (const NodeId receiver : routing.receivers()) context.couple(spec_.node, receiver);
}

Packet& Cluster::new_control_packet() {
  Packet& packet = context_.new_control_packet();
  packet.size = kControlSize;
  // Disciplines such as priority queueing need every packet to have a sender.
  if (!spec_.publishers.empty()) packet.sender = spec_.publishers.front();
  return packet;
}

void Cluster::send_along(NodeId from, uint32_t route, Packet& packet, Time now) {
  meter_.sums.add(ServiceSum::kDatagrams);
  packet.route = route;
  context_.send(from, context_.next_on_route(packet), packet, now);
}

// The time that the message has spent on replication or on being resent counts as queueing.
void Cluster::send_to_subscribers(NodeId from, Packet& message, Time now) {
  DelayParts& parts = message.parts;
  parts.queueing = now - message.born - parts.processing - parts.transmission - parts.propagation;
  message.route = 0;
  for (size_t i = 0; i < spec_.subscribers.size(); ++i) {
    message.protocol.set(DeliveryHeader{now, i});
    meter_.sums.add(ServiceSum::kDatagrams);
    context_.send(from, spec_.subscribers[i], context_.duplicate(message), now);
  }
  context_.discard(from, message, now);
}

}  // namespace linklab
