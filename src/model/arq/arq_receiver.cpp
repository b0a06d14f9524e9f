#include "model/arq/arq_receiver.h"

#include <deque>
#include <memory_resource>

#include "model/arq/ack_framing.h"
#include "model/arq/arq_header.h"

namespace linklab {
namespace {

class ArqReceiver final : public Node {
 public:
  ArqReceiver(Context& context, uint32_t sender)
      : context_(context), sender_(sender), arq_(*context.scenario().senders[sender].arq), framing_(arq_) {
    std::vector<NodeId> way_back = context.scenario().senders[sender].ack_route;
    way_back.push_back(sender);
    ack_route_ = context.add_route(arq_.receiver, way_back);
    const uint32_t count = context.scenario().senders[sender].count;
    stations_.reserve(count);
    while (stations_.size() < count) stations_.push_back({0, std::pmr::deque<Packet*>(&memory_)});
  }

 private:
  struct Station {
    uint64_t expected = 0;
    // The frames from number `expected` on. Those that have not arrived are null.
    std::pmr::deque<Packet*> reorder_buffer;
  };

  void on_due(Time /*now*/) override { set_due(kNever); }

  void on_packet(Packet& frame, Time now) override {
    const bool selective = arq_.protocol == Arq::Protocol::kSelectiveRepeat;
    const uint32_t index = frame.station;
    const uint64_t number = frame.protocol.get<ArqHeader>().frame_number;
    Station& station = stations_[index];
    auto& buffer = station.reorder_buffer;
    const uint64_t ahead = number - station.expected;
    if (number < station.expected || (ahead < buffer.size() && buffer[ahead] != nullptr)) {
      context_.discard_duplicate(frame);
    } else if (ahead == 0 || selective) {
      if (ahead >= buffer.size()) buffer.resize(ahead + 1);
      buffer[ahead] = &frame;
      frame.entered = now;
      deliver_in_order(station, frame.lateness, now);
    } else {
      context_.network().pool.release(frame);
    }
    acknowledge(index, selective ? number : station.expected, now);
  }

  // Frames that waited behind a gap are as late as the datagram that fills the gap.
  void deliver_in_order(Station& station, Time lateness, Time now) {
    auto& buffer = station.reorder_buffer;
    for (; !buffer.empty() && buffer.front() != nullptr; ++station.expected) {
      Packet& frame = *buffer.front();
      buffer.pop_front();
      frame.parts.queueing += now - frame.entered;
      frame.lateness = lateness;
      context_.deliver(arq_.receiver, frame, now);
    }
  }

  void acknowledge(uint32_t station, uint64_t frame_number, Time now) {
    Packet& ack = context_.new_control_packet();
    ack.sender = sender_;
    ack.station = station;
    ack.is_reply = true;
    ack.protocol.set(ArqHeader{frame_number});
    framing_.build(ack, frame_number);
    ack.route = ack_route_;
    context_.send(arq_.receiver, context_.next_on_route(ack), ack, now);
  }

  Context& context_;
  uint32_t sender_;
  const Arq& arq_;
  AckFraming framing_;
  uint32_t ack_route_ = 0;
  std::pmr::unsynchronized_pool_resource memory_;
  std::vector<Station> stations_;
};

}  // namespace

std::unique_ptr<Node> make_arq_receiver(Context& context, uint32_t sender, NodeId receiver) {
  if (context.scenario().senders[sender].arq->receiver != receiver) return nullptr;
  return std::make_unique<ArqReceiver>(context, sender);
}

}  // namespace linklab
