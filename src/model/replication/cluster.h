#pragma once

#include <vector>

#include <functional>
#include "model/context.h"
#include "model/replication/headers.h"
#include "model/replication/service_monitor.h"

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

  void note(const ReplicaEvent& event, Time now) { on_event_(event, now); }
  // Events go to the monitor, unless the replica's process sends them to a monitor elsewhere.
  void report_events_to(std::function<void(const ReplicaEvent&, Time)> observer) { on_event_ = std::move(observer); }

 private:
  Context& context_;
  const ServiceSpec& spec_;
  ServiceMeter& meter_;
  std::vector<uint32_t> replica_routes_;
  std::map<uint32_t, uint32_t> ack_routes_;
  ServiceMonitor monitor_{spec_, meter_};
  std::function<void(const ReplicaEvent&, Time)> on_event_ = std::bind_front(&ServiceMonitor::apply, &monitor_);
};

}  // namespace linklab
