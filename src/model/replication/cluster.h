#pragma once

#include <vector>

#include "model/context.h"

namespace linklab {

// A bit for each replica.
using ReplicaSet = uint16_t;
constexpr ReplicaSet only_replica(uint32_t replica) { return static_cast<ReplicaSet>(1U << replica); }

// The ways between the parts of one service, and the onlooker who measures it. Replicas tell it their state, and
// never read another's: what they know of each other comes in datagrams.
class Cluster {
 public:
  Cluster(Context& context, size_t index);

  Context& context() { return context_; }
  const ServiceSpec& spec() const { return spec_; }
  ServiceMeter& meter() { return meter_; }

  Packet& new_control(Errand errand);
  void send_to_replica(NodeId from, uint32_t replica, Packet& packet, Time now) {
    send_along(from, replica_routes_[replica], packet, now);
  }
  void send_to_publisher(NodeId from, uint32_t sender, Packet& packet, Time now) {
    send_along(from, ack_routes_.at(sender), packet, now);
  }
  // Counts it as one of the service's datagrams.
  void send_along(NodeId from, uint32_t route, Packet& packet, Time now);
  // Each gets a copy, and the message itself is let go.
  void send_to_subscribers(NodeId from, Packet& message, Time now);

  void note_crash(uint32_t replica, Time now);
  void note_return(uint32_t replica, Time now);
  void note_catching_up(uint32_t replica, bool is_catching_up, Time now);
  // A primary waits for these backups. None says that it is no primary.
  void note_role(uint32_t replica, std::optional<ReplicaSet> backups, Time now);
  void note_takeover(bool was_up_to_date, Time now);

 private:
  void update_meter(Time now);

  Context& context_;
  const ServiceSpec& spec_;
  ServiceMeter& meter_;
  std::vector<uint32_t> replica_routes_;
  std::map<uint32_t, uint32_t> ack_routes_;
  ReplicaSet down_ = 0;
  ReplicaSet catching_up_ = 0;
  ReplicaSet primaries_ = 0;
  std::array<ReplicaSet, kMaxReplicas> backups_of_{};
  Time primary_crashed_{};
};

}  // namespace linklab
