#include "model/queue_link.h"

namespace linklab {

QueueLink::QueueLink(Context& context, size_t index) : Link(context, index), queueing_(spec().queueing) {
  discipline_ = make_discipline(context.scenario(), queueing_, [this](Packet& packet, Time now) {
    leave_queue(packet);
    abandon(packet, DropReason::kAqm, now);
  });
  for (uint32_t server = 0; server < queueing_.speeds.size(); ++server) idle_.push(server);
}

void QueueLink::admit(Packet& packet, Time now) {
  const bool must_wait = services_.size() == queueing_.servers;
  if (must_wait &&
      (waiting_ >= queueing_.room || (queueing_.room_size && waiting_size_ + packet.size > *queueing_.room_size))) {
    refuse(packet, DropReason::kQueueFull, now);
    return;
  }
  ++waiting_;
  waiting_size_ += packet.size;
  discipline_->push(packet);
  if (!must_wait) start(now);
  update(now);
}

void QueueLink::serve(Time now) {
  const Service done = services_.top();
  services_.pop();
  if (!queueing_.speeds.empty()) idle_.push(done.server);
  transmitted(*done.packet, done.packet->held, now);
  if (waiting_ > 0) start(now);
  update(now);
}

void QueueLink::start(Time now) {
  Packet& packet = discipline_->pop(now);
  leave_queue(packet);
  Seconds transmission = transmission_of(packet);
  uint32_t server = 0;
  if (!idle_.empty()) {
    server = idle_.top();
    idle_.pop();
    transmission = transmission / queueing_.speeds[server];
  }
  packet.held = round_(transmission);
  services_.push({now + packet.held, started_++, &packet, server});
}

void QueueLink::leave_queue(const Packet& packet) {
  waiting_size_ = --waiting_ == 0 ? Bits() : waiting_size_ - packet.size;
}

void QueueLink::update(Time now) {
  const auto busy = static_cast<uint32_t>(services_.size());
  meter().occupy(now, waiting_ + busy, busy);
  serve_at(busy > 0 ? services_.top().end : kNever);
}

}  // namespace linklab
