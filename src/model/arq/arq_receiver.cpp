#include "model/arq/arq_receiver.h"

#include <cmath>

namespace linklab {
namespace {

std::vector<NodeId> way_back(const Arq& arq, NodeId sender) {
  std::vector<NodeId> nodes = arq.ack_route;
  nodes.push_back(sender);
  return nodes;
}

}  // namespace

ArqReceiver::ArqReceiver(Context& context, uint32_t sender)
    : context_(context),
      sender_(sender),
      arq_(*context.scenario().senders[sender].arq),
      route_(context.add_route(arq_.receiver, way_back(arq_, sender))) {
  const uint32_t count = context.scenario().senders[sender].count;
  stations_.reserve(count);
  while (stations_.size() < count) stations_.push_back({0, std::pmr::deque<Packet*>(&memory_)});
}

void ArqReceiver::take(Packet& frame, Time now) {
  const bool selective = arq_.protocol == Arq::Protocol::kSelectiveRepeat;
  const uint32_t index = frame.station;
  const uint64_t number = frame.number;
  Station& station = stations_[index];
  const uint64_t ahead = number - station.wanted;
  if (number < station.wanted || (ahead < station.early.size() && station.early[ahead] != nullptr)) {
    context_.discard_duplicate(frame);
  } else if (ahead == 0 || selective) {
    if (ahead >= station.early.size()) station.early.resize(ahead + 1);
    station.early[ahead] = &frame;
    frame.entered = now;
    deliver_in_order(station, frame.lateness, now);
  } else {
    context_.network().pool.release(frame);
  }
  acknowledge(index, selective ? number : station.wanted, now);
}

// Frames that waited for a gap to be filled are delivered when the datagram that fills it is read.
void ArqReceiver::deliver_in_order(Station& station, Time lateness, Time now) {
  for (; !station.early.empty() && station.early.front() != nullptr; ++station.wanted) {
    Packet& frame = *station.early.front();
    station.early.pop_front();
    frame.parts.queueing += now - frame.entered;
    frame.lateness = lateness;
    context_.deliver(arq_.receiver, frame, now);
  }
}

void ArqReceiver::acknowledge(uint32_t station, uint64_t number, Time now) {
  Packet& ack = context_.network().pool.acquire();
  ack.kind = PacketKind::kAck;
  ack.sender = sender_;
  ack.station = station;
  ack.number = number;
  ack.size = arq_.ack_size;
  ack.payload_bytes = static_cast<uint16_t>(std::ceil(in_bytes(ack.size)));
  ack.frame_bits = 8U * ack.payload_bytes;
  ack.payload.assign(ack.payload_bytes, '\0');
  ack.route = route_;
  context_.send(arq_.receiver, context_.next_on_route(ack), ack, now);
}

}  // namespace linklab
