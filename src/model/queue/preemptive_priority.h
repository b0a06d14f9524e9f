#pragma once

#include <map>
#include <memory_resource>
#include <set>

#include "model/link/link.h"

namespace linklab {

// Preemptive-resume priority. An arrival takes the server of the lowest-priority packet in transmission, which later
// resumes where it stopped. The time for which a packet is held up counts as waiting.
//
// A Discipline only orders waiting packets, so one that interrupts transmissions is a Link of its own.
class PreemptivePriorityLink final : public Link {
 public:
  using Link::Link;

 private:
  // The priority, and then the order of arrival. Lower ranks are served first.
  using Rank = std::pair<uint32_t, uint64_t>;

  struct Job {
    Packet* packet = nullptr;
    // While the job waits, this is the transmission time that it still needs. While it is served, it is when that ends.
    Time time{};
  };

  void admit(Packet& packet, Time now) override {
    if (waiting_.size() + served_.size() >= parameters().queueing.capacity()) {
      block(packet, DropReason::kQueueFull, now);
      return;
    }
    packet.service_time = round_(transmission_of(packet));
    const Rank rank(context().scenario().senders[packet.sender].priority, arrivals_++);
    waiting_[rank] = {&packet, packet.service_time};
    if (served_.size() == parameters().queueing.servers && rank < served_.rbegin()->first) {
      auto lowest = served_.extract(std::prev(served_.end()));
      ends_.erase({lowest.mapped().time, lowest.key()});
      lowest.mapped().time -= now;
      waiting_.insert(std::move(lowest));
    }
    fill_servers(now);
  }

  void on_timer(Time now) override {
    Packet& packet = *served_.extract(ends_.begin()->second).mapped().packet;
    ends_.erase(ends_.begin());
    transmitted(packet, packet.service_time, now);
    fill_servers(now);
  }

  void on_failure(Time now) override {
    for (const auto& [rank, job] : served_)
      drop_in_outage(*job.packet, now, job.packet->service_time - (job.time - now));
    for (const auto& [rank, job] : waiting_) drop_in_outage(*job.packet, now, job.packet->service_time - job.time);
    served_.clear();
    waiting_.clear();
    ends_.clear();
    fill_servers(now);
  }

  void on_change(const SpeedChange& change) override {
    const auto set_time = [](Job& job, Time time) { job.packet->service_time += time - std::exchange(job.time, time); };
    for (auto& [rank, job] : waiting_) set_time(job, change.stretched(job.time));
    ends_.clear();
    for (auto& [rank, job] : served_) {
      set_time(job, change.moved(job.time));
      ends_.emplace(job.time, rank);
    }
    set_timer(ends_.empty() ? kNever : ends_.begin()->first);
  }

  void fill_servers(Time now) {
    if (!waiting_.empty() && served_.size() < parameters().queueing.servers) {
      auto first = waiting_.extract(waiting_.begin());
      first.mapped().time += now;
      ends_.emplace(first.mapped().time, first.key());
      served_.insert(std::move(first));
    }
    meter().occupy(now, static_cast<uint32_t>(waiting_.size() + served_.size()), static_cast<uint32_t>(served_.size()));
    set_timer(ends_.empty() ? kNever : ends_.begin()->first);
  }

  std::pmr::unsynchronized_pool_resource memory_;
  std::pmr::map<Rank, Job> waiting_{&memory_};
  std::pmr::map<Rank, Job> served_{&memory_};
  std::pmr::set<std::pair<Time, Rank>> ends_{&memory_};
  uint64_t arrivals_ = 0;
  TimeRounder round_;
};

}  // namespace linklab
