#include "process/agent/report_writer.h"

#include "process/placement.h"

namespace linklab {
namespace {

template <class PathMessage>
void name_path(const PathId& path, PathMessage& message) {
  message.set_from(path.from);
  message.set_to(path.to);
  message.set_incarnation(path.incarnation);
}

bool is_all_zero(const std::vector<double>& sums) {
  return std::ranges::all_of(sums, [](double sum) { return sum == 0; });
}

}  // namespace

ReportWriter::ReportWriter(Model& model, std::vector<NodeId> nodes, bool reports_payloads, Time since)
    : scenario_(model.context().scenario()),
      meters_(model.context().meters()),
      nodes_(std::move(nodes)),
      reports_payloads_(reports_payloads),
      unused_meters_(nodes_.size() > 1 ? scenario_.stations() : std::vector<uint32_t>(), 0, 0, false),
      awaited_copies_(scenario_, unused_meters_) {
  begin_next(since);
  for (const SenderSpec& sender : scenario_.senders) waits_for_copies_.push_back(waits_for_copies(scenario_, sender));
  meters_.watch(*this);
  model.context().report_copies_to(*this);
  for (uint32_t service = 0; service < scenario_.services.size(); ++service) {
    model.cluster(service).report_events_to([this, service](const ReplicaEvent& change, Time now) {
      control::Event& event = add_event(control::Event::REPLICA, now);
      event.set_service(service);
      event.set_replica(change.replica);
      event.set_change(static_cast<uint32_t>(change.change));
      event.set_value(change.value);
    });
  }
}

void ReportWriter::begin_next(Time since) {
  report_.Clear();
  report_.set_since(since.count());
}

control::Event& ReportWriter::add_event(control::Event::Kind kind, Time now) {
  control::Event& event = *report_.add_events();
  event.set_kind(kind);
  event.set_at(now.count() - report_.since());
  return event;
}

control::Event& ReportWriter::add_event(control::Event::Kind kind, const Packet& packet, Time now) {
  control::Event& event = add_event(kind, now);
  event.set_sender(packet.sender);
  event.set_sequence(packet.sequence);
  return event;
}

void ReportWriter::born(const Packet& packet) {
  control::Event& event = add_event(control::Event::BORN, packet, packet.born);
  event.set_station(packet.station);
  event.set_bits(packet.size.value);
}

void ReportWriter::settled(const Packet& packet, Time now, std::optional<DropReason> reason) {
  control::Event& event = add_event(reason ? control::Event::DROPPED : control::Event::DELIVERED, packet, now);
  if (reason) {
    event.set_reason(static_cast<uint32_t>(*reason));
    return;
  }
  event.set_bits(packet.size.value);
  event.set_model_delay((now - packet.born).count());
  event.set_processing(packet.parts.processing.count());
  event.set_queueing(packet.parts.queueing.count());
  event.set_transmission(packet.parts.transmission.count());
  event.set_propagation(packet.parts.propagation.count());
  event.set_lateness(packet.lateness.count());
  if (packet.ecn == Ecn::kCongestionExperienced) event.set_marked(true);
  if (!packet.protocol.empty()) event.mutable_protocol_header()->assign(packet.protocol.bytes());
  if (packet.frame_bits == 0) return;
  event.set_damaged(packet.damaged);
  event.set_frame_bits(packet.frame_bits);
  event.set_payload_bytes(packet.payload_bytes);
  if (reports_payloads_) event.set_payload(packet.payload);
}

void ReportWriter::message_arrived(const Message& message) {
  control::Event& event = add_event(control::Event::MESSAGE, message.arrived);
  event.set_sender(message.sender);
  event.set_sequence(message.first_sequence);
  event.set_packets(message.packets);
  event.set_bits(message.size.value);
}

void ReportWriter::window_sampled(const WindowSample& sample) {
  control::Event& event = add_event(control::Event::WINDOW, sample.at);
  event.set_sender(sample.sender);
  event.set_station(sample.station);
  event.set_window(sample.window);
  event.set_rtt(sample.rtt.count());
  event.set_bits(sample.delivered.value);
  event.set_loss_events(sample.loss_events);
  event.set_ecn_events(sample.ecn_events);
}

// The coordinator counts a copy as soon as it hears of it, so the time does not matter.
void ReportWriter::add_copy(Packet& packet) {
  packet.has_copies = true;
  add_event(control::Event::COPIED, packet, Time(report_.since()));
  if (waits_for_copies_[packet.sender]) awaited_copies_.add_copy(packet);
}

bool ReportWriter::deliver(const Packet& packet, Time now) {
  settled(packet, now, std::nullopt);
  return waits_for_copies_[packet.sender] && awaited_copies_.deliver(packet, now);
}

bool ReportWriter::remove_copy(const Packet& packet, std::optional<DropReason> reason, Time now) {
  if (reason) {
    settled(packet, now, reason);
  } else {
    add_event(control::Event::DISCARDED, packet, now);
  }
  return waits_for_copies_[packet.sender] && awaited_copies_.remove_copy(packet, reason, now);
}

void ReportWriter::sent(const PathId& path, uint32_t serial, const Packet& packet, Time now) {
  auto& [departures, previous] = departures_[path];
  if (departures.gaps().empty()) departures.set_first_serial(serial);
  departures.add_gaps((now - std::exchange(previous, now)).count());
  departures.add_senders(packet.is_data() ? packet.sender + 1 : 0);
  departures.add_numbers(packet.is_data() ? packet.sequence : packet.station);
}

void ReportWriter::arrived(const PathId& path, uint32_t serial, Time delay, bool was_reordered) {
  control::Increment::Arrivals& arrivals = arrivals_[path];
  arrivals.set_delay(arrivals.delay() + delay.count());
  if (was_reordered) arrivals.set_reordered(arrivals.reordered() + 1);
  auto& runs = *arrivals.mutable_serial_runs();
  if (const int size = runs.size(); size > 0 && runs[size - 2] + runs[size - 1] == serial) {
    ++runs[size - 1];
  } else {
    runs.Add(serial);
    runs.Add(1);
  }
}

void ReportWriter::add_increment(Time now) {
  control::Increment increment;
  add_links(increment, now);
  add_flows_and_services(increment);
  for (auto& [path, entry] : departures_) name_path(path, *increment.add_departures() = std::move(entry.first));
  for (auto& [path, arrivals] : arrivals_) name_path(path, *increment.add_arrivals() = std::move(arrivals));
  departures_.clear();
  arrivals_.clear();
  if (increment.ByteSizeLong() == 0) return;
  increment.set_at(now.count());
  *report_.add_increments() = std::move(increment);
}

void ReportWriter::add_links(control::Increment& increment, Time now) {
  for (const NodeId node : nodes_) {
    if (!scenario_.is_link(node)) continue;
    const std::optional<LinkIncrement> taken = meters_.link(scenario_.link_index(node)).hand_over(now);
    if (!taken) continue;
    control::Increment::Link& link = *increment.add_links();
    link.set_index(static_cast<uint32_t>(scenario_.link_index(node)));
    link.mutable_sums()->Add(taken->sums.begin(), taken->sums.end());
    link.mutable_states()->Add(taken->states.begin(), taken->states.end());
    link.mutable_backlog()->Add(taken->backlog.begin(), taken->backlog.end());
    link.mutable_timeline()->Add(taken->timeline.begin(), taken->timeline.end());
    link.set_longest_delay(taken->longest_delay.count());
  }
}

// Of a flow's sums, only those for frames and round-trip times are sent. The coordinator makes the others from the
// events.
void ReportWriter::add_flows_and_services(control::Increment& increment) {
  for (uint32_t i = 0; i < scenario_.senders.size(); ++i) {
    FlowMeter& meter = meters_.sender(i);
    std::vector<double> sums = meter.sums.take_open();
    std::fill_n(sums.begin(), static_cast<size_t>(FlowSum::kFrames), 0);
    if (meter.counts.retransmissions + meter.counts.duplicates + meter.counts.reordered == 0 && is_all_zero(sums))
      continue;
    control::Increment::Flow& flow = *increment.add_flows();
    flow.set_sender(i);
    flow.set_retransmissions(std::exchange(meter.counts.retransmissions, 0));
    flow.set_duplicates(std::exchange(meter.counts.duplicates, 0));
    flow.set_reordered(std::exchange(meter.counts.reordered, 0));
    if (!is_all_zero(sums)) flow.mutable_sums()->Add(sums.begin(), sums.end());
  }
  for (uint32_t i = 0; i < scenario_.services.size(); ++i) {
    ServiceMeter& meter = meters_.service(i);
    const std::vector<double> sums = meter.sums.take_open();
    if (meter.counts.fenced == 0 && is_all_zero(sums)) continue;
    control::Increment::Service& service = *increment.add_services();
    service.set_index(i);
    service.set_fenced(std::exchange(meter.counts.fenced, 0));
    service.mutable_sums()->Add(sums.begin(), sums.end());
  }
}

}  // namespace linklab
