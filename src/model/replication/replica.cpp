#include "model/replication/replica.h"

namespace linklab {

Replica::Replica(Cluster& cluster, uint32_t index)
    : cluster_(cluster),
      index_(index),
      outages_(spec().replicas[index].faults, context().stream(spec().name, "faults").branch(index)),
      service_random_(context().stream(spec().name, "service").branch(index)) {}

Time Replica::next_recovery() const {
  Outages future = outages_;
  Time at{};
  while (future.is_down() && (at = future.next_change()) != kNever) future.advance(at);
  return at;
}

// The faults are followed one by one, because Outages would skip a long gap and then draw different times.
void Replica::restart(Time crashed_at, uint64_t incarnation) {
  while (outages_.next_change() <= crashed_at) outages_.advance(outages_.next_change());
  service_random_ =
      context().stream(spec().name, "service after a restart").branch(incarnation * kMaxReplicas + index_);
  on_crash(crashed_at);
  reschedule(crashed_at);
}

void Replica::on_packet(Packet& packet, Time now) {
  // Without replication there is no sequencer or Publisher to count the messages, so the replica does.
  if (spec().replication == Replication::kNone) {
    cluster_.meter().sums.add(ServiceSum::kMessages);
    cluster_.meter().sums.add(ServiceSum::kDatagrams);
  }
  outages_.is_down() ? context().drop(self(), packet, DropReason::kNodeDown, now) : on_message(packet, now);
  reschedule(now);
}

void Replica::on_due(Time now) {
  if (outages_.next_change() == now) {
    crash_or_recover(now);
  } else if (service_ends_ == now) {
    Packet& message = *serving_->second;
    queue_.erase(serving_);
    service_ends_ = kNever;
    message.parts.processing += message.service_time;
    on_served(message, now);
  } else {
    on_timer(now);
  }
  reschedule(now);
}

void Replica::crash_or_recover(Time now) {
  const bool was_down = outages_.is_down();
  outages_.advance(now);
  if (outages_.is_down() == was_down) return;
  if (was_down) {
    on_recovery(now);
    note(Change::kRecovered, now);
  } else {
    note(Change::kCrashed, now);
    drop_queue(now);
    on_crash(now);
  }
}

void Replica::reschedule(Time now) {
  if (service_ends_ == kNever && !queue_.empty() && may_serve()) {
    serving_ = queue_.begin();
    serving_->second->service_time = round_(spec().service.draw(service_random_));
    service_ends_ = now + serving_->second->service_time;
  }
  set_due(std::min({outages_.next_change(), service_ends_, outages_.is_down() ? kNever : std::max(next_timer(), now)}));
}

void Replica::enqueue(uint64_t position, Packet& message, Time now) {
  if (!queue_.try_emplace(position, &message).second) context().discard(self(), message, now);
}

void Replica::discard_before(uint64_t position, Time now) {
  for (; !queue_.empty() && queue_.begin()->first < position; queue_.erase(queue_.begin()))
    context().discard(self(), *queue_.begin()->second, now);
}

void Replica::drop_queue(Time now) {
  drop_all(queue_, now);
  service_ends_ = kNever;
}

void Replica::drop_all(Messages& messages, Time now) {
  for (const auto& [position, message] : messages) context().drop(self(), *message, DropReason::kNodeDown, now);
  messages.clear();
}

}  // namespace linklab
