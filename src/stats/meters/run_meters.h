#pragma once

#include <optional>
#include <vector>

#include <map>
#include "core/network/node.h"
#include "core/network/packet.h"
#include "stats/meters/flow_meter.h"
#include "stats/meters/link_meter.h"
#include "stats/meters/path_meter.h"
#include "stats/meters/service_meter.h"

namespace linklab {

// The data of one arrival. Its packets have consecutive sequence numbers.
struct Message {
  uint32_t sender = 0;
  uint64_t first_sequence = 0;
  uint64_t packets = 0;
  Bits size;
  Time arrived{};
};

// The state of one TCP connection at one time. The last three fields count from the connection's start.
struct WindowSample {
  uint32_t sender = 0;
  uint32_t station = 0;
  Time at{};
  // The congestion window in segments, and the smoothed round-trip time.
  double window = 0;
  Time rtt{};
  Bits delivered;
  uint32_t loss_events = 0;
  uint32_t ecn_events = 0;
};

// Is told when each packet is created, and when it is delivered or dropped.
class PacketObserver {
 public:
  virtual ~PacketObserver() = default;
  virtual void born(const Packet& packet) = 0;
  // `reason` is absent if the packet was delivered.
  virtual void settled(const Packet& packet, Time now, std::optional<DropReason> reason) = 0;
  // A further copy of a delivered packet has arrived.
  virtual void repeated(const Packet& /*packet*/, Time /*now*/) {}
  virtual void message_arrived(const Message& /*message*/) {}
  virtual void window_sampled(const WindowSample& /*sample*/) {}
};

// What the flows and links of a run have measured in a stretch of time.
struct RunIncrement {
  Time span{};
  FlowIncrement total;
  std::vector<FlowIncrement> senders;
  std::vector<LinkIncrement> links;
  // Which links have a backlog of contending stations.
  std::vector<bool> is_contended;
  // How long before the end the last packet was created.
  Time since_last_created{};
  // These three cover the whole run so far.
  Histogram errors;
  Histogram additions;
  double error_sum = 0;
};

// Holds every measurement of one run. The model's nodes write to it, and it never sees theory.
class RunMeters {
 public:
  // `stations` has the number of stations of each sender.
  RunMeters(const std::vector<uint32_t>& stations, size_t links, size_t services, bool wall_clock);

  void watch(PacketObserver& observer) { observers_.push_back(&observer); }

  void born(const Packet& packet) {
    for_flows_of(packet, [](FlowMeter& flow) { ++flow.counts.sent; });
    last_created_ = std::max(last_created_, packet.born);
    for (PacketObserver* observer : observers_) observer->born(packet);
  }

  void delivered(const Packet& packet, Time now) {
    for_flows_of(packet, [&](FlowMeter& flow) { flow.delivered(packet, now); });
    ++deliveries_[packet.sender][packet.station];
    if (wall_clock_) add_error(packet.lateness);
    settled(packet, now, std::nullopt);
  }

  // Between processes, a delivered packet's lateness includes its time on real paths. This call then takes the place of
  // `wall_clock`, and says how much of the lateness was the hosts' own.
  void split_lateness(const Packet& packet, Time by_hosts);

  void repeated(const Packet& packet, Time now) {
    for_flows_of(packet, [](FlowMeter& flow) { ++flow.counts.duplicates; });
    for (PacketObserver* observer : observers_) observer->repeated(packet, now);
  }

  void dropped(const Packet& packet, DropReason reason, Time now) {
    for_flows_of(packet, [&](FlowMeter& flow) { flow.dropped(reason); });
    settled(packet, now, reason);
  }

  void message_arrived(const Message& message) {
    for (PacketObserver* observer : observers_) observer->message_arrived(message);
  }
  void window_sampled(const WindowSample& sample) {
    for (PacketObserver* observer : observers_) observer->window_sampled(sample);
  }
  // Counts packets of the same sender as `like`, which the host dropped before linklab could read them.
  void dropped_by_host(const PacketHeader& like, uint64_t count) {
    for_flows_of(like, [&](FlowMeter& flow) {
      flow.counts.sent += count;
      flow.dropped(DropReason::kHost, count);
    });
  }

  // Acts on the meter of all packets and on that of the packet's sender, which are one if there is one sender.
  template <class Action>
  void for_flows_of(const PacketHeader& packet, Action action) {
    action(total_);
    if (!senders_.empty()) action(senders_[packet.sender]);
  }

  // Returns what has been measured since the previous call, and keeps it too. If it is used at all, it must be called
  // before each `close_slice`.
  RunIncrement take_increment(Time now);
  // `end` is when the increment ends, in this meter's own time.
  void add_increment(const RunIncrement& increment, Time end);

  // Ends the current slice. When kMaxSlices are reached, neighbouring slices are merged, unless this is the last.
  void close_slice(Time now, bool is_last);
  // Discards the slices so far, as at the end of a fixed warm-up. The packet counts are kept.
  void forget_slices();
  size_t slices() const { return edges_.size() - 1; }
  // When a slice starts; edge(slices()) is when the last one ends.
  Time edge(size_t slice) const { return edges_[slice]; }

  const FlowMeter& total() const { return total_; }
  const FlowMeter& sender(size_t index) const { return senders_.empty() ? total_ : senders_[index]; }
  FlowMeter& sender(size_t index) { return senders_.empty() ? total_ : senders_[index]; }
  LinkMeter& link(size_t index) { return links_[index]; }
  const std::vector<LinkMeter>& links() const { return links_; }
  ServiceMeter& service(size_t index) { return services_[index]; }
  const std::vector<ServiceMeter>& services() const { return services_; }
  // A path's meter is made when it is first asked for.
  PathMeter& path(NodeId from, NodeId to);
  const std::map<std::pair<NodeId, NodeId>, PathMeter>& paths() const { return paths_; }

  Time last_created() const { return last_created_; }
  Time last_settled() const { return last_settled_; }
  // Jain's index of the stations' deliveries over the whole run: 1 if they are equal, 1/m if one has all.
  std::optional<double> fairness() const;
  // The emulation error: what the host added to each delivered packet's delay.
  const Histogram& errors() const { return errors_; }
  Seconds mean_error() const { return Seconds(error_sum_ / 1e9 / std::max(1.0, errors_.count())); }

  // What the hosts and the real paths added together.
  const Histogram& additions() const { return wall_clock_ ? errors_ : additions_; }

 private:
  void add_error(Time error) {
    errors_.add(error);
    error_sum_ += in_nanos(error);
  }

  void settled(const Packet& packet, Time now, std::optional<DropReason> reason) {
    last_settled_ = std::max(last_settled_, now);
    for (PacketObserver* observer : observers_) observer->settled(packet, now, reason);
  }

  FlowMeter total_{1};
  std::vector<FlowMeter> senders_;
  std::vector<LinkMeter> links_;
  std::vector<ServiceMeter> services_;
  std::vector<std::vector<uint64_t>> deliveries_;
  std::vector<Time> edges_ = {Time()};
  std::vector<PacketObserver*> observers_;
  Time last_created_{};
  Time last_settled_{};
  Time last_increment_{};
  bool wall_clock_;
  std::map<std::pair<NodeId, NodeId>, PathMeter> paths_;
  Histogram additions_;
  Histogram errors_;
  double error_sum_ = 0;
};

}  // namespace linklab
