#pragma once

#include <cstdint>
#include <map>
#include <memory_resource>
#include <set>
#include <utility>

#include "model/link/link.h"

// Links on which a packet's transmission can be held up after it has begun. Only the time that it needs
// counts as transmission; the rest counts as waiting.
namespace linklab {

// A packet of higher priority takes the server of the lowest, which later resumes where it stopped.
class PreemptiveLink final : public Link {
 public:
  using Link::Link;

 private:
  // Priority, then order of arrival.
  using Rank = std::pair<uint32_t, uint64_t>;
  struct Job {
    Packet* packet = nullptr;
    // What is left while it waits, or its end while it is served.
    Time time{};
  };

  void admit(Packet& packet, Time now) override;
  void serve(Time now) override;
  void lose_all(Time now) override;
  void fill_servers(Time now);

  std::pmr::unsynchronized_pool_resource memory_;
  std::pmr::map<Rank, Job> waiting_{&memory_};
  std::pmr::map<Rank, Job> served_{&memory_};
  std::pmr::set<std::pair<Time, Rank>> ends_{&memory_};
  uint64_t arrivals_ = 0;
  TimeRounder round_;
};

// All packets are sent at once, sharing the servers equally.
class SharedProcessorLink final : public Link {
 public:
  using Link::Link;

 private:
  void admit(Packet& packet, Time now) override;
  void serve(Time now) override;
  void lose_all(Time now) override;
  double speed() const;
  void catch_up(Time now);
  void update(Time now);

  // The nanoseconds of service that a packet would have had, had it been here since the link was last empty.
  double served_ = 0;
  Time since_{};
  std::pmr::unsynchronized_pool_resource memory_;
  // By the value of `served_` at which each is done.
  std::pmr::multimap<double, Packet*> jobs_{&memory_};
  TimeRounder round_;
};

}  // namespace linklab
