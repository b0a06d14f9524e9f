#include "model/queue/interrupting_links.h"

#include <algorithm>

namespace linklab {

void PreemptiveLink::admit(Packet& packet, Time now) {
  if (waiting_.size() + served_.size() >= spec().queueing.capacity()) {
    refuse(packet, DropReason::kQueueFull, now);
    return;
  }
  packet.held = round_(transmission_of(packet));
  const Rank rank(context().scenario().senders[packet.sender].priority, arrivals_++);
  waiting_[rank] = {&packet, packet.held};
  if (served_.size() == spec().queueing.servers && rank < served_.rbegin()->first) {
    auto lowest = served_.extract(std::prev(served_.end()));
    ends_.erase({lowest.mapped().time, lowest.key()});
    lowest.mapped().time -= now;
    waiting_.insert(std::move(lowest));
  }
  fill_servers(now);
}

void PreemptiveLink::serve(Time now) {
  Packet& packet = *served_.extract(ends_.begin()->second).mapped().packet;
  ends_.erase(ends_.begin());
  transmitted(packet, packet.held, now);
  fill_servers(now);
}

void PreemptiveLink::lose_all(Time now) {
  for (auto* jobs : {&served_, &waiting_}) {
    for (const auto& [rank, job] : *jobs) lose(*job.packet, now);
    jobs->clear();
  }
  ends_.clear();
  fill_servers(now);
}

void PreemptiveLink::fill_servers(Time now) {
  if (!waiting_.empty() && served_.size() < spec().queueing.servers) {
    auto first = waiting_.extract(waiting_.begin());
    first.mapped().time += now;
    ends_.emplace(first.mapped().time, first.key());
    served_.insert(std::move(first));
  }
  meter().occupy(now, static_cast<uint32_t>(waiting_.size() + served_.size()), static_cast<uint32_t>(served_.size()));
  serve_at(ends_.empty() ? kNever : ends_.begin()->first);
}

void SharedProcessorLink::admit(Packet& packet, Time now) {
  if (jobs_.size() >= spec().queueing.capacity()) {
    refuse(packet, DropReason::kQueueFull, now);
    return;
  }
  catch_up(now);
  packet.held = round_(transmission_of(packet));
  jobs_.emplace(served_ + in_nanos(packet.held), &packet);
  update(now);
}

void SharedProcessorLink::serve(Time now) {
  catch_up(now);
  Packet& packet = *jobs_.extract(jobs_.begin()).mapped();
  transmitted(packet, std::min(packet.held, now - packet.entered), now);
  update(now);
}

void SharedProcessorLink::lose_all(Time now) {
  for (const auto& [end, packet] : jobs_) lose(*packet, now);
  jobs_.clear();
  update(now);
}

double SharedProcessorLink::speed() const {
  return std::min(1.0, spec().queueing.servers / static_cast<double>(jobs_.size()));
}

void SharedProcessorLink::catch_up(Time now) {
  const Time span = now - std::exchange(since_, now);
  served_ = jobs_.empty() ? 0 : served_ + in_nanos(span) * speed();
}

void SharedProcessorLink::update(Time now) {
  const auto count = static_cast<uint32_t>(jobs_.size());
  meter().occupy(now, count, std::min(count, spec().queueing.servers));
  serve_at(count == 0 ? kNever : now + nearest_time(std::max(0.0, jobs_.begin()->first - served_) / speed()));
}

}  // namespace linklab
