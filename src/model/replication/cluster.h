#pragma once

#include <vector>

#include "model/context.h"
#include "model/replication/headers.h"

namespace linklab {

// Holds the routes between the parts of one service, and measures the service from outside. Replicas report their state
// to it, but never read another replica's state from it. All that they know of each other comes in packets.
class Cluster {
 public:
  Cluster(Context& context, size_t index);

  Context& context() { return context_; }
  const ServiceSpec& spec() const { return spec_; }
  ServiceMeter& meter() { return meter_; }

  Packet& new_control_packet();
  void send_to_replica(NodeId from, uint32_t replica, Packet& packet, Time now) {
    send_along(from, replica_routes_[replica], packet, now);
  }
  void send_to_publisher(NodeId from, uint32_t sender, Packet& packet, Time now) {
    send_along(from, ack_routes_.at(sender), packet, now);
  }
  // The packet counts towards the service's datagrams per message.
  void send_along(NodeId from, uint32_t route, Packet& packet, Time now);
  // Each subscriber gets a copy, and the message itself is discarded.
  void send_to_subscribers(NodeId from, Packet& message, Time now);

  void note_crash(uint32_t replica, Time now);
  void note_recovery(uint32_t replica, Time now);
  void note_catching_up(uint32_t replica, bool is_catching_up, Time now);
  // A primary passes the backups that it waits for. Any other replica passes nothing.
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
