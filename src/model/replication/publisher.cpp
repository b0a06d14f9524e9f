#include "model/replication/publisher.h"

#include <cmath>

namespace linklab {

Publisher::Publisher(Cluster& cluster, uint32_t index)
    : cluster_(cluster),
      context_(cluster.context()),
      index_(index),
      publishing_(*context_.scenario().senders[index].publishing),
      arrivals_(make_arrival_process(context_, context_.scenario().senders[index])),
      source_(context_, index) {
  for (const ServiceSpec::Replica& replica : cluster.spec().replicas) {
    std::vector<NodeId> route = publishing_.path;
    route.push_back(replica.node);
    routes_.push_back(context_.add_route(index, route));
  }
  reschedule();
  context_.on_change([this](const Scenario& changed, Time now) {
    arrivals_->change(changed.senders[index_].arrivals, now);
    reschedule();
  });
}

void Publisher::on_packet(Packet& packet, Time now) {
  const auto header = packet.protocol.get<PrimaryBackupHeader>();
  if (header.epoch < epoch_) ++cluster_.meter().counts.fenced;
  const auto acknowledged = unacknowledged_.find(header.acknowledged);
  if (header.type == PrimaryBackupHeader::Type::kAck && header.epoch >= epoch_ &&
      acknowledged != unacknowledged_.end()) {
    timers_.erase({acknowledged->second.timeout_at, header.acknowledged});
    context_.discard(index_, *acknowledged->second.message, now);
    unacknowledged_.erase(acknowledged);
  }
  if (header.epoch > epoch_) {
    epoch_ = header.epoch;
    for (auto& [sequence, entry] : unacknowledged_) {
      count_resend(*entry.message);
      send_copy(*entry.message, primary(), now);
      set_timer(entry, 0, now);
    }
  }
  context_.network().pool.release(packet);
  reschedule();
}

void Publisher::on_due(Time now) {
  if (!timers_.empty() && timers_.begin()->first == now) {
    Unacknowledged& entry = unacknowledged_.at(timers_.begin()->second);
    count_resend(*entry.message);
    for (uint32_t replica = 0; replica < routes_.size(); ++replica) send_copy(*entry.message, replica, now);
    set_timer(entry, entry.doublings + 1, now);
  } else if (context_.may_send()) {
    Packet& message = source_.create_packet(*arrivals_, now);
    cluster_.meter().sums.add(ServiceSum::kMessages);
    send_copy(message, primary(), now);
    set_timer(unacknowledged_[message.sequence] = {&message}, 0, now);
  }
  reschedule();
}

void Publisher::send_copy(Packet& message, uint32_t replica, Time now) {
  Packet& copy = context_.duplicate(message);
  copy.protocol.set(PrimaryBackupHeader{.type = PrimaryBackupHeader::Type::kPublish, .epoch = epoch_});
  cluster_.send_along(index_, routes_[replica], copy, now);
}

void Publisher::set_timer(Unacknowledged& entry, int doublings, Time now) {
  timers_.erase({entry.timeout_at, entry.message->sequence});
  entry.doublings = doublings;
  entry.timeout_at = now + to_time(to_seconds(publishing_.resend) * std::exp2(doublings));
  timers_.emplace(entry.timeout_at, entry.message->sequence);
}

void Publisher::count_resend(const Packet& message) {
  context_.meters().for_flows_of(message, [](FlowMeter& flow) { ++flow.counts.retransmissions; });
}

void Publisher::reschedule() {
  set_due(
      std::min(timers_.empty() ? kNever : timers_.begin()->first, context_.may_send() ? arrivals_->next() : kNever));
}

}  // namespace linklab
