#pragma once

#include <map>
#include <memory_resource>
#include <set>

#include "model/replication/cluster.h"
#include "model/traffic/arrival_process.h"
#include "model/traffic/packet_source.h"

namespace linklab {

// The sending endpoint of a primary-backup service. It keeps each message until the primary of the latest epoch
// acknowledges it. After a timeout it resends the message to every replica, and doubles the timeout. When it hears of a
// new primary, it resends all its messages to that one at once.
class Publisher final : public Node {
 public:
  Publisher(Cluster& cluster, uint32_t index);

 private:
  struct Unacknowledged {
    Packet* message = nullptr;
    Time timeout_at{};
    int doublings = 0;
  };

  void on_packet(Packet& packet, Time now) override;
  void on_due(Time now) override;
  void send_copy(Packet& message, uint32_t replica, Time now);
  void set_timer(Unacknowledged& entry, int doublings, Time now);
  void count_resend(const Packet& message);
  void reschedule();
  uint32_t primary() const { return epoch_ % kMaxReplicas; }

  Cluster& cluster_;
  Context& context_;
  uint32_t index_;
  const Publishing& publishing_;
  std::unique_ptr<ArrivalProcess> arrivals_;
  PacketSource source_;
  std::vector<uint32_t> routes_;
  uint64_t epoch_ = 0;
  std::pmr::unsynchronized_pool_resource memory_;
  // The key is the message's sequence number.
  std::pmr::map<uint64_t, Unacknowledged> unacknowledged_{&memory_};
  std::pmr::set<std::pair<Time, uint64_t>> timers_{&memory_};
};

}  // namespace linklab
