#pragma once

#include <bitset>
#include <map>
#include <memory_resource>
#include <optional>

#include "model/replication/headers.h"
#include "scenario/spec/scenario.h"
#include "stats/meters/run_meters.h"

namespace linklab {

// Is told what happens to the copies of a data packet that a link or a service has copied.
class CopyObserver {
 public:
  virtual ~CopyObserver() = default;
  virtual void add_copy(Packet& packet) = 0;
  // The next two calls each remove one copy, and return whether that is known to have settled the packet.
  virtual bool deliver(const Packet& packet, Time now) = 0;
  virtual bool remove_copy(const Packet& packet, std::optional<DropReason> reason, Time now) = 0;
};

// Makes sure that such a packet is counted once, as delivered or as dropped.
class DuplicateTracker final : public CopyObserver {
 public:
  DuplicateTracker(const Scenario& scenario, RunMeters& meters) : scenario_(scenario), meters_(meters) {}

  void add_copy(Packet& packet) override;
  // A packet is delivered when its first copy arrives. A service's message is delivered once every subscriber has it.
  bool deliver(const Packet& packet, Time now) override;
  // A packet is dropped only when its last copy is gone. The reason is that of the last copy that had one.
  bool remove_copy(const Packet& packet, std::optional<DropReason> reason, Time now) override;

 private:
  struct Copies {
    uint32_t under_way = 1;
    bool delivered = false;
    std::pair<Time, DropReason> last_drop;
    Time last_removal{};
    // The subscribers that have it.
    std::bitset<kMaxSubscribers> reached;
    // Messages are ranked in the order in which they first reach any subscriber.
    uint64_t rank = 0;
  };

  // Returns whether every subscriber now has the message.
  bool reach_subscriber(const Packet& packet, const DeliveryHeader& delivery, Copies& copies, Time now);

  const Scenario& scenario_;
  RunMeters& meters_;
  std::pmr::unsynchronized_pool_resource memory_;
  // The key is the packet's sender and sequence number.
  std::pmr::map<std::pair<uint32_t, uint64_t>, Copies> copies_{&memory_};
  uint64_t ranked_ = 0;
  // The highest rank that each subscriber of each service has received, which reveals messages out of order.
  std::map<std::pair<size_t, uint64_t>, uint64_t> latest_rank_;
};

}  // namespace linklab
