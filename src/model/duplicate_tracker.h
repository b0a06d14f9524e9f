#pragma once

#include <bitset>
#include <map>
#include <memory_resource>

#include "scenario/spec/scenario.h"
#include "stats/meters/run_meters.h"

namespace linklab {

// Gives one fate to a data packet that a link or a service has copied.
class DuplicateTracker {
 public:
  DuplicateTracker(const Scenario& scenario, RunMeters& meters) : scenario_(scenario), meters_(meters) {}

  void add_copy(Packet& packet);

  // Each ends one copy, and returns whether that settled the packet.
  // It is delivered with its first copy that arrives or, through a service, once every subscriber has one.
  bool deliver(const Packet& packet, Time now);
  // It is dropped only with its last copy, for the reason of the last that was dropped and not just let go.
  bool end(const Packet& packet, std::optional<DropReason> reason, Time now);

 private:
  struct Copies {
    uint32_t under_way = 1;
    bool delivered = false;
    std::pair<Time, DropReason> last_drop;
    Time last_end{};
    // The subscribers that have it, and how many messages had reached one before it did.
    std::bitset<kMaxSubscribers> reached;
    uint64_t rank = 0;
  };

  bool reach_subscriber(const Packet& packet, Copies& copies, Time now);

  const Scenario& scenario_;
  RunMeters& meters_;
  std::pmr::unsynchronized_pool_resource memory_;
  // By sender and sequence.
  std::pmr::map<std::pair<uint32_t, uint64_t>, Copies> copies_{&memory_};
  uint64_t ranked_ = 0;
  // The highest rank that each subscriber of each service has had.
  std::map<std::pair<size_t, uint8_t>, uint64_t> latest_rank_;
};

}  // namespace linklab
