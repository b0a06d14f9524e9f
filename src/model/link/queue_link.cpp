#include "model/link/queue_link.h"

namespace linklab {

QueueLink::QueueLink(Context& context, size_t index, DisciplineFactory make_discipline)
    : Link(context, index),
      queue_(parameters().queueing),
      discipline_(make_discipline({context.scenario(), queue_, parameters().bandwidth.has_value(),
                                   context.stream(name(), "discipline"), std::bind_front(&QueueLink::on_drop, this)})) {
  for (uint32_t server = 0; server < queue_.speeds.size(); ++server) idle_servers_.push(server);
  if (trace() != nullptr) trace_.emplace(*trace());
}

void QueueLink::admit(Packet& packet, Time now) {
  const bool has_idle_server = transmissions_.size() < queue_.servers;
  const uint32_t waiting_before = discipline_->waiting_packets();
  const bool is_admitted = discipline_->arrive(packet, has_idle_server, now);
  if (is_admitted && has_idle_server) {
    if (trace_) trace_->skip_past(now);
    start_next(now);
  }
  if (is_admitted || discipline_->waiting_packets() != waiting_before) update(now);
}

void QueueLink::on_timer(Time now) {
  Packet& packet = end_first_transmission();
  transmitted(packet, packet.service_time, now);
  start_next(now);
  update(now);
}

void QueueLink::on_failure(Time now) {
  while (!transmissions_.empty()) {
    const Time time_left = transmissions_.top().end - now;
    Packet& packet = end_first_transmission();
    drop_in_outage(packet, now, packet.service_time - time_left);
  }
  is_failing_ = true;
  while (Packet* const packet = discipline_->depart(now)) drop_in_outage(*packet, now);
  is_failing_ = false;
  update(now);
}

void QueueLink::on_drop(Packet& packet, DropReason reason, bool was_admitted, Time now) {
  if (is_failing_) {
    drop_in_outage(packet, now);
  } else if (was_admitted && reason != DropReason::kQueueFull) {
    drop_held(packet, reason, now);
  } else {
    block(packet, reason, now);
  }
}

Packet& QueueLink::end_first_transmission() {
  const Transmission first = transmissions_.top();
  transmissions_.pop();
  if (!queue_.speeds.empty()) idle_servers_.push(first.server);
  return *first.packet;
}

void QueueLink::start_next(Time now) {
  Packet* const packet = discipline_->depart(now);
  if (packet == nullptr) return;
  Seconds transmission = transmission_of(*packet);
  uint32_t server = 0;
  if (!idle_servers_.empty()) {
    server = idle_servers_.top();
    idle_servers_.pop();
    transmission = transmission / queue_.speeds[server];
  }
  packet->service_time = trace_ ? trace_->send(charged_size(*packet), now) - now : round_(transmission);
  transmissions_.push({now + packet->service_time, started_++, packet, server});
}

void QueueLink::update(Time now) {
  const auto busy = static_cast<uint32_t>(transmissions_.size());
  meter().occupy(now, discipline_->waiting_packets() + busy, busy);
  set_timer(busy > 0 ? transmissions_.top().end : kNever);
}

}  // namespace linklab
