#pragma once

#include <map>
#include <memory_resource>

#include "model/link/link.h"

namespace linklab {

// Processor sharing. All packets are transmitted at once, and share the servers equally. The time that a packet would
// need alone counts as its transmission, and the rest counts as waiting.
class ProcessorSharingLink final : public Link {
 public:
  using Link::Link;

 private:
  void admit(Packet& packet, Time now) override {
    if (jobs_.size() >= parameters().queueing.capacity()) {
      block(packet, DropReason::kQueueFull, now);
      return;
    }
    catch_up(now);
    packet.service_time = round_(transmission_of(packet));
    jobs_.emplace(virtual_time_ + in_nanos(packet.service_time), &packet);
    update(now);
  }

  void on_timer(Time now) override {
    catch_up(now);
    Packet& packet = *jobs_.extract(jobs_.begin()).mapped();
    transmitted(packet, std::min(packet.service_time, now - packet.entered), now);
    update(now);
  }

  void on_failure(Time now) override {
    catch_up(now);
    for (const auto& [finish, packet] : jobs_)
      drop_in_outage(*packet, now, packet->service_time - nearest_time(std::max(0.0, finish - virtual_time_)));
    jobs_.clear();
    update(now);
  }

  void on_change(const SpeedChange& change) override {
    catch_up(change.at);
    for (const auto& [finish, packet] : std::exchange(jobs_, decltype(jobs_)(&memory_))) {
      const double left = std::max(0.0, finish - virtual_time_);
      packet->service_time += nearest_time(left * change.slowdown) - nearest_time(left);
      jobs_.emplace(virtual_time_ + left * change.slowdown, packet);
    }
    update(change.at);
  }

  // The fraction of one server that each packet gets.
  double speed() const { return std::min(1.0, parameters().queueing.servers / static_cast<double>(jobs_.size())); }

  void catch_up(Time now) {
    const Time span = now - std::exchange(updated_at_, now);
    virtual_time_ = jobs_.empty() ? 0 : virtual_time_ + in_nanos(span) * speed();
  }

  void update(Time now) {
    const auto count = static_cast<uint32_t>(jobs_.size());
    meter().occupy(now, count, std::min(count, parameters().queueing.servers));
    set_timer(count == 0 ? kNever : now + nearest_time(std::max(0.0, jobs_.begin()->first - virtual_time_) / speed()));
  }

  // The nanoseconds of service that a packet would have had if it had been here since the link was last empty.
  double virtual_time_ = 0;
  Time updated_at_{};
  std::pmr::unsynchronized_pool_resource memory_;
  // The key is the virtual time at which the packet finishes.
  std::pmr::multimap<double, Packet*> jobs_{&memory_};
  TimeRounder round_;
};

}  // namespace linklab
