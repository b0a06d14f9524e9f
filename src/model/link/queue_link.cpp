#include "model/link/queue_link.h"

namespace linklab {

QueueLink::QueueLink(Context& context, size_t index, DisciplineFactory make_discipline)
    : Link(context, index),
      queue_(parameters().queueing),
      discipline_(make_discipline({context.scenario(), queue_,
                                   parameters().service.distribution.is_zero() || parameters().shaper,
                                   context.stream(name(), "discipline"), std::bind_front(&QueueLink::on_drop, this),
                                   [this](Bits size) { return spec().min_spacing(size); }})),
      shaper_(parameters().shaper) {
  for (uint32_t server = 0; server < queue_.speeds.size(); ++server) idle_servers_.push(server);
  if (!spec().trace) return;
  rates_ = spec().trace->table();
  if (rates_ == nullptr) trace_.emplace(*spec().trace->deliveries());
}

void QueueLink::admit(Packet& packet, Time now) {
  if (shaper_ && !shaper_->can_pass(packet.size)) {
    block(packet, DropReason::kOversize, now);
    return;
  }
  const bool is_idle = transmissions_.size() < queue_.servers && tokens_due_ == kNever;
  const bool leaves_at_once = is_idle && (!shaper_ || tokens_.ready_at(*shaper_, packet.size, now) == now);
  const uint32_t waiting_before = discipline_->waiting_packets();
  const bool is_admitted = discipline_->arrive(packet, leaves_at_once, now);
  if (is_admitted && is_idle) {
    if (trace_) trace_->skip_past(now);
    start_transmissions(now);
  }
  if (is_admitted || discipline_->waiting_packets() != waiting_before) update(now);
}

void QueueLink::on_timer(Time now) {
  if (!transmissions_.empty() && transmissions_.top().end == now) {
    Packet& packet = end_first_transmission();
    transmitted(packet, packet.service_time, now);
  } else if (trace_) {
    trace_->skip_past(now);
  }
  start_transmissions(now);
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
  tokens_due_ = kNever;
  update(now);
}

void QueueLink::on_change(const SpeedChange& change) {
  tokens_.change(shaper_, parameters().shaper, change.at);
  if (std::exchange(shaper_, parameters().shaper) != parameters().shaper && tokens_due_ != kNever)
    tokens_due_ = change.at;
  for (MinHeap<Transmission> before = std::exchange(transmissions_, {}); !before.empty(); before.pop()) {
    Transmission transmission = before.top();
    transmission.packet->service_time += change.moved(transmission.end) - transmission.end;
    transmission.end = change.moved(transmission.end);
    transmissions_.push(transmission);
  }
  update(change.at);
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

void QueueLink::start_transmissions(Time now) {
  tokens_due_ = kNever;
  while (transmissions_.size() < queue_.servers) {
    const Packet* const next = discipline_->peek(now);
    if (next == nullptr) return;
    // A change may have made the bucket smaller than a packet that was already waiting.
    if (shaper_ && !shaper_->can_pass(next->size)) {
      drop_held(*discipline_->depart(now), DropReason::kOversize, now);
      continue;
    }
    if (shaper_ && !tokens_.take(*shaper_, next->size, now)) {
      tokens_due_ = tokens_.ready_at(*shaper_, next->size, now);
      return;
    }
    start(*discipline_->depart(now), now);
  }
}

void QueueLink::start(Packet& packet, Time now) {
  Seconds transmission = rates_ != nullptr ? rates_->time_to_send(charged_size(packet), now) : transmission_of(packet);
  uint32_t server = 0;
  if (!idle_servers_.empty()) {
    server = idle_servers_.top();
    idle_servers_.pop();
    transmission = transmission / queue_.speeds[server];
  }
  packet.service_time = trace_ ? trace_->send(charged_size(packet), now) - now : round_(transmission);
  transmissions_.push({now + packet.service_time, started_++, &packet, server});
}

void QueueLink::update(Time now) {
  const auto busy = static_cast<uint32_t>(transmissions_.size());
  meter().occupy(now, discipline_->waiting_packets() + busy, busy);
  set_timer(std::min(busy > 0 ? transmissions_.top().end : kNever, tokens_due_));
}

}  // namespace linklab
