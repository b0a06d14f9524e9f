#include "process/coordinator/report_merger.h"

namespace linklab {

ReportMerger::ReportMerger(Model& model, std::vector<PacketObserver*> observers, Callbacks callbacks)
    : model_(model),
      scenario_(model.context().scenario()),
      meters_(model.context().meters()),
      callbacks_(std::move(callbacks)),
      packets_(scenario_, meters_, std::move(observers)),
      paths_(meters_, std::bind_front(&ReportMerger::lose, this)) {}

void ReportMerger::add(NodeId node, const std::shared_ptr<const control::Report>& report) {
  const std::function<Time(Time)> to_run_time = std::bind_front(callbacks_.to_run_time, node);
  for (const control::Event& event : report->events()) {
    if (event.kind() == control::Event::COPIED) {
      packets_.expect_copy(event);
      continue;
    }
    const Time at = std::max(callbacks_.to_run_time(node, Time(report->since() + event.at())), Time());
    if (event.kind() == control::Event::BORN) packets_.expect_birth(event, at);
    events_.push({at, added_++, &event, report});
  }
  // A link's sums belong to the slices of its own machine's clock, so their times are not converted.
  for (const control::Increment& increment : report->increments()) {
    for (const auto& departures : increment.departures()) paths_.expect(departures, to_run_time);
    for (const auto& arrivals : increment.arrivals()) paths_.expect(arrivals);
    increments_.push({Time(increment.at()), added_++, &increment, report});
  }
}

void ReportMerger::apply_until(Time now) {
  previous_ = std::exchange(now_, now);
  for (; !events_.empty() && events_.top().at <= now; events_.pop()) apply(*events_.top().item, events_.top().at);
  for (; !increments_.empty() && increments_.top().at <= now; increments_.pop()) apply(*increments_.top().item);
  paths_.resolve(now);
}

void ReportMerger::apply(const control::Event& event, Time at) {
  switch (event.kind()) {
    case control::Event::BORN:
      packets_.count_birth(event.sender(), event.sequence());
      break;
    case control::Event::DELIVERED:
      deliver(event, at);
      break;
    case control::Event::DROPPED:
      packets_.drop(event.sender(), event.sequence(), static_cast<DropReason>(event.reason()), at);
      break;
    case control::Event::DISCARDED:
      packets_.drop(event.sender(), event.sequence(), std::nullopt, at);
      break;
    case control::Event::REPLICA:
      model_.cluster(event.service())
          .note({static_cast<ReplicaEvent::Change>(event.change()), event.replica(),
                 static_cast<uint16_t>(event.value())},
                at);
      break;
    case control::Event::MESSAGE:
      meters_.message_arrived({event.sender(), event.sequence(), event.packets(), Bits(event.bits()), at});
      break;
    case control::Event::WINDOW:
      meters_.window_sampled({event.sender(), event.station(), at, event.window(), Time(event.rtt()),
                              Bits(event.bits()), event.loss_events(), event.ecn_events()});
      break;
    case control::Event::COPIED:
      break;
  }
}

// A service's message says when it left its replica, by the replica's clock.
void ReportMerger::deliver(const control::Event& event, Time at) {
  ProtocolHeader header;
  header.assign(event.protocol_header());
  if (!header.holds<DeliveryHeader>()) {
    packets_.deliver(event, at);
    return;
  }
  auto delivery = header.get<DeliveryHeader>();
  const ServiceSpec& service = scenario_.services[scenario_.senders[event.sender()].publishing->service];
  delivery.forwarded_at = callbacks_.to_run_time(service.node, delivery.forwarded_at);
  header.set(delivery);
  control::Event converted = event;
  converted.mutable_protocol_header()->assign(header.bytes());
  packets_.deliver(converted, at);
}

void ReportMerger::apply(const control::Increment& increment) {
  const auto copy = [](const auto& values) { return std::vector(values.begin(), values.end()); };
  for (const control::Increment::Link& link : increment.links())
    meters_.link(link.index())
        .add_increment({copy(link.sums()), copy(link.states()), copy(link.backlog()), copy(link.timeline()),
                        Time(link.longest_delay())});
  for (const control::Increment::Flow& flow : increment.flows()) {
    meters_.for_flows_of({.sender = flow.sender()}, [&](FlowMeter& meter) {
      meter.counts.retransmissions += flow.retransmissions();
      meter.counts.duplicates += flow.duplicates();
      meter.counts.reordered += flow.reordered();
      meter.sums.add_all(copy(flow.sums()));
    });
  }
  for (const control::Increment::Service& service : increment.services()) {
    meters_.service(service.index()).counts.fenced += service.fenced();
    meters_.service(service.index()).sums.add_all(copy(service.sums()));
  }
  // The arrivals are spread over the time since the previous increment, so the clocks are compared in its middle.
  const Time middle = (Time(increment.at()) + std::min(previous_, Time(increment.at()))) / 2;
  for (const control::Increment::Arrivals& arrivals : increment.arrivals())
    paths_.count(arrivals,
                 callbacks_.to_run_time(arrivals.to(), middle) - callbacks_.to_run_time(arrivals.from(), middle));
}

void ReportMerger::lose(const PathId& path, const PathLedger::Datagram& datagram, DropReason reason) {
  const auto has_think_time = [&](NodeId node) {
    return node < scenario_.senders.size() && scenario_.senders[node].arrivals.kind == Arrivals::Kind::kThink;
  };
  if (datagram.sender == 0) {
    if (has_think_time(path.to)) callbacks_.resume(path.to, static_cast<uint32_t>(datagram.number));
    return;
  }
  const uint32_t sender = datagram.sender - 1;
  const std::optional<uint32_t> station = packets_.drop(sender, datagram.number, reason, now_);
  if (station && has_think_time(sender)) callbacks_.resume(sender, *station);
}

}  // namespace linklab
