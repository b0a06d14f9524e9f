#include "model/link/queue_link.h"

namespace linklab {

QueueLink::QueueLink(Context& context, size_t index)
    : Link(context, index), queueing_(spec().queueing), room_(queueing_) {
  discipline_ = make_discipline(context.scenario(), queueing_, [this](Packet& packet, Time now) {
    room_.leave(packet);
    abandon(packet, is_failing_ ? DropReason::kNodeDown : DropReason::kAqm, now);
  });
  for (uint32_t server = 0; server < queueing_.speeds.size(); ++server) idle_.push(server);
  if (spec().trace) trace_.emplace(*spec().trace);
}

void QueueLink::admit(Packet& packet, Time now) {
  const bool must_wait = services_.size() == queueing_.servers;
  if (must_wait && !room_.has_room_for(packet)) {
    refuse(packet, DropReason::kQueueFull, now);
    return;
  }
  room_.enter(packet);
  discipline_->push(packet);
  if (!must_wait && trace_) trace_->skip_past(now);
  if (!must_wait) start(now);
  update(now);
}

void QueueLink::serve(Time now) {
  const Service done = services_.top();
  services_.pop();
  if (!queueing_.speeds.empty()) idle_.push(done.server);
  transmitted(*done.packet, done.packet->held, now);
  if (room_.count() > 0) start(now);
  update(now);
}

void QueueLink::lose_all(Time now) {
  for (; !services_.empty(); services_.pop()) {
    if (!queueing_.speeds.empty()) idle_.push(services_.top().server);
    lose(*services_.top().packet, now);
  }
  is_failing_ = true;
  while (room_.count() > 0) {
    Packet& packet = discipline_->pop(now);
    room_.leave(packet);
    lose(packet, now);
  }
  is_failing_ = false;
  update(now);
}

void QueueLink::start(Time now) {
  Packet& packet = discipline_->pop(now);
  room_.leave(packet);
  Seconds transmission = transmission_of(packet);
  uint32_t server = 0;
  if (!idle_.empty()) {
    server = idle_.top();
    idle_.pop();
    transmission = transmission / queueing_.speeds[server];
  }
  packet.held = trace_ ? trace_->send(packet.size, now) - now : round_(transmission);
  services_.push({now + packet.held, started_++, &packet, server});
}

void QueueLink::update(Time now) {
  const auto busy = static_cast<uint32_t>(services_.size());
  meter().occupy(now, room_.count() + busy, busy);
  serve_at(busy > 0 ? services_.top().end : kNever);
}

}  // namespace linklab
