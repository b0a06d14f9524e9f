#pragma once

#include <map>

#include "control.pb.h"
#include "model/model.h"
#include "net/transport/peer_transport.h"

namespace linklab {

// Collects what one worker's nodes do, for its next report to the coordinator.
class ReportWriter final : public PacketObserver, public CopyObserver, public PathObserver {
 public:
  // It starts to observe the model and its meters. `nodes` are those of this process.
  ReportWriter(Model& model, std::vector<NodeId> nodes, bool reports_payloads, Time since);

  // Reads the meters, which must have reached that time.
  void add_increment(Time now);
  size_t events() const { return report_.events_size(); }
  // The caller completes the report and sends it, and then calls `begin_next`.
  control::Report& report() { return report_; }
  void begin_next(Time since);

 private:
  void born(const Packet& packet) override;
  void settled(const Packet& packet, Time now, std::optional<DropReason> reason) override;
  void message_arrived(const Message& message) override;
  void window_sampled(const WindowSample& sample) override;
  void add_copy(Packet& packet) override;
  bool deliver(const Packet& packet, Time now) override;
  bool remove_copy(const Packet& packet, std::optional<DropReason> reason, Time now) override;
  void sent(const PathId& path, uint32_t serial, const Packet& packet, Time now) override;
  void arrived(const PathId& path, uint32_t serial, Time delay, bool was_reordered) override;

  control::Event& add_event(control::Event::Kind kind, Time now);
  control::Event& add_event(control::Event::Kind kind, const Packet& packet, Time now);
  void add_links(control::Increment& increment, Time now);
  void add_flows_and_services(control::Increment& increment);

  const Scenario& scenario_;
  RunMeters& meters_;
  std::vector<NodeId> nodes_;
  bool reports_payloads_;
  control::Report report_;
  std::map<PathId, std::pair<control::Increment::Departures, Time>> departures_;
  std::map<PathId, control::Increment::Arrivals> arrivals_;
  // Where a station waits for copies, they are all in this process. They are then also counted here, only to learn when
  // the station may go on.
  std::vector<bool> waits_for_copies_;
  RunMeters unused_meters_;
  DuplicateTracker awaited_copies_;
};

}  // namespace linklab
