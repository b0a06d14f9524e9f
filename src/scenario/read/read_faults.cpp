#include <fmt/format.h>

#include <span>
#include "core/text/text.h"
#include "scenario/read/reader.h"

namespace linklab {
namespace {

void add_fault(const Reader& reader, const schema::Fault& fault, OutageSchedule& faults) {
  const bool recurs = fault.has_mtbf() && fault.has_mttr() && !fault.has_at() && !fault.has_for_();
  if (recurs) {
    faults.recurring.push_back({Seconds(fault.mtbf()), Seconds(fault.mttr())});
  } else if (fault.has_at() && !fault.has_mtbf() && !fault.has_mttr()) {
    const Time from = to_time(Seconds(fault.at()));
    faults.scripted.push_back({from, fault.has_for_() ? from + to_time(Seconds(fault.for_())) : kNever});
  } else {
    throw reader.error(fault, "", "the fault is not in one of its two forms",
                       "Give 'at' and perhaps 'for', or else 'mtbf' and 'mttr'.");
  }
}

void read_fault(const Reader& reader, const schema::Scenario& message, const schema::Fault& fault, Scenario& scenario) {
  const NodeId node = reader.node(fault.node(), reader.location(fault, "node"));
  if (!scenario.is_link(node) && !scenario.is_service(node))
    throw reader.error(fault, "node", in_quotes(fault.node()) + " cannot fail", "Name a service or a link.");
  const auto index = static_cast<int>(node - scenario.service_node(0));
  const uint64_t replicas = scenario.is_link(node) ? 1 : message.services(index).replicas();
  if (fault.replica() >= replicas) {
    throw reader.error(fault, "replica", fmt::format("{} has no replica {}", in_quotes(fault.node()), fault.replica()),
                       scenario.is_link(node) ? "A link has no replicas."
                                              : fmt::format("Its {} count from 0.", format_count(replicas, "replica")));
  }
  OutageSchedule checked;
  add_fault(reader, fault, checked);
  if (fault.has_at() && checked.scripted.front().from > scenario.length.duration.value_or(kNever) &&
      !scenario.has_real_senders()) {
    scenario.warnings.push_back(fmt::format("{}: the fault at {} comes after the end of the run",
                                            printable(fault.node()), format_time(Seconds(fault.at()))));
  } else if (scenario.is_link(node)) {
    // A two-way link fails in both directions, unless the fault names the reverse one.
    const size_t first = scenario.link_index(node);
    const bool both = first + 1 < scenario.links.size() && scenario.links[first].ends &&
                      scenario.links[first + 1].name == fault.node() + kReverseSuffix;
    for (LinkSpec& link : std::span(scenario.links).subspan(first, both ? 2 : 1)) {
      link.no_formula_reason = "no formula here covers a link that fails";
      add_fault(reader, fault, link.outages);
    }
  } else {
    // Without replication the other replicas are absent, so that one scenario serves to compare all schemes.
    std::vector<ServiceSpec::Replica>& present = scenario.services[index].replicas;
    for (size_t i = 0; i < present.size(); ++i) {
      if (i == fault.replica() || (fault.has_mtbf() && !fault.has_replica()))
        add_fault(reader, fault, present[i].faults);
    }
  }
}

}  // namespace

void read_faults(const Reader& reader, const schema::Scenario& message, Scenario& scenario) {
  for (const auto& fault : message.faults()) read_fault(reader, message, fault, scenario);
  // An outage is the subject of the run, and must not be mistaken for its warm-up.
  if (!message.faults().empty() && !reader.given(message, "warmup")) scenario.warm_up = Time();
}

}  // namespace linklab
