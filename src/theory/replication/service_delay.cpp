#include "theory/replication/service_delay.h"

#include <algorithm>

#include "core/text/text.h"
#include "scenario/spec/routing_chain.h"
#include "theory/formulas.h"
#include "theory/network/flows.h"

namespace linklab {
namespace {

// Up to this load, the wait at one of the service's links is small beside its transmission.
constexpr double kLightLoad = 0.1;

// The delay of a packet over links that are otherwise idle.
struct IdlePath {
  Seconds processing;
  Seconds transmission;
  Seconds propagation;
  bool is_fixed = true;

  Seconds total() const { return processing + transmission + propagation; }
  void cross(const LinkSpec& link, Bits size) {
    processing += link.processing.mean();
    transmission += link.transmission_time(size);
    propagation += link.propagation.mean();
    is_fixed = is_fixed && link.transmission_time(size) == Seconds() && link.processing.distribution.is_constant() &&
               link.propagation.distribution.is_constant();
  }
  void cross(const Scenario& scenario, const std::vector<NodeId>& route, Bits size) {
    for (const NodeId node : route) cross(scenario.links[scenario.link_index(node)], size);
  }
};

// A message is delivered when its last subscriber has it.
IdlePath path_to_last_subscriber(const Scenario& scenario, const ServiceSpec& service, Bits size) {
  IdlePath longest;
  for (const NodeId subscriber : service.subscribers) {
    const RoutingChain routing(scenario, {.to = {{{subscriber, 1}}}});
    IdlePath path;
    for (const RoutingChain::Step& step : routing.steps()) path.cross(scenario.links[step.link], size);
    const bool all_are_fixed = longest.is_fixed && path.is_fixed;
    if (path.total() > longest.total()) longest = path;
    longest.is_fixed = all_are_fixed;
  }
  return longest;
}

bool is_ideal_link(const LinkSpec& link) {
  const bool holds_back =
      !link.reorder && !(link.processing.distribution.is_constant() && link.propagation.distribution.is_constant());
  return !holds_back && !link.impairments.any() && !link.drops_at_times() && !link.netem && !link.trace &&
         link.queueing.is_plain() && link.access.is_statistical() && link.to.choices.size() <= 1;
}

}  // namespace

Seconds time_to_last_subscriber(const Scenario& scenario, const ServiceSpec& service, Bits size) {
  return path_to_last_subscriber(scenario, service, size).total();
}

std::string why_service_has_no_delay(const Scenario& scenario, const ServiceSpec& service,
                                     const std::vector<size_t>& its_links, const std::vector<LinkPrediction>& links) {
  const std::string name = in_quotes(service.name);
  if (scenario.against_mm1) return "M/M/1 is for links, and " + name + " is a service";
  if (service.fails()) return "no formula here covers the delay through the crashes of " + name;
  if (service.replication == Replication::kActive && service.replicas.size() > 1 &&
      !service.service.distribution.is_constant())
    return "no formula here covers the race between the replicas of " + name;
  if (service.replication == Replication::kPrimaryBackup &&
      to_seconds(service.timeout) <= to_seconds(service.heartbeat) + service.replica_delay * 2)
    return "the replicas of " + name + " time out on each other without a crash";
  for (const size_t link : its_links) {
    const LinkSpec& spec = scenario.links[link];
    if (const std::string reason = why_not_listed(spec); !reason.empty())
      return "at " + in_quotes(spec.name) + ", " + reason;
    if (!is_ideal_link(spec) || links[link].service_load > kLightLoad || links[link].offered_load > kLightLoad)
      return "no formula here covers what " + name + " sends over " + in_quotes(spec.name);
  }
  return "";
}

Scenario with_services_as_links(const Scenario& scenario, const std::vector<size_t>& services) {
  Scenario plain = scenario;
  const NodeId first_end = scenario.receiver_node(0);
  const auto added = static_cast<NodeId>(services.size());
  const auto renumber = [&](NodeId& node) {
    const auto service = std::ranges::find(services, node - scenario.service_node(0));
    if (node >= first_end)
      node = service == services.end() ? node + added : first_end + static_cast<NodeId>(service - services.begin());
  };
  for (LinkSpec& link : plain.links) {
    for (Target::Choice& choice : link.to.choices) renumber(choice.node);
  }
  for (const size_t index : services) {
    const ServiceSpec& service = scenario.services[index];
    LinkSpec& link = plain.links.emplace_back();
    link.name = service.name;
    link.service = service.service;
    link.to = {{{first_end + added, 1}}};
  }
  for (SenderSpec& sender : plain.senders) {
    for (Target::Choice& choice : sender.to.choices) renumber(choice.node);
    for (NodeId& node : sender.route) renumber(node);
    if (sender.arq) renumber(sender.arq->receiver);
    if (!sender.route.empty() && plain.is_link(sender.route.back())) sender.route.push_back(first_end + added);
    if (sender.publishing && std::ranges::count(services, sender.publishing->service) > 0) sender.publishing.reset();
  }
  plain.services.clear();
  return plain;
}

void add_service_path(const Scenario& scenario, const SenderSpec& publisher, FlowPrediction& flow) {
  if (!flow.delay()) return;
  const ServiceSpec& service = scenario.services[publisher.publishing->service];
  const Bits size = publisher.length.mean();
  const auto inexact_reason = [&](const std::string& reason) {
    if (flow.inexact_reason.empty()) flow.inexact_reason = reason;
  };
  IdlePath path = path_to_last_subscriber(scenario, service, size);
  IdlePath copying;
  if (service.replication == Replication::kActive) path.cross(scenario, service.replica_route, size);
  if (service.replication == Replication::kPrimaryBackup) {
    if (service.replicas.size() > 1) {
      for (const Bits length : {size, kControlSize}) copying.cross(scenario, service.replica_route, length);
    }
    const Seconds resend = to_seconds(publisher.publishing->resend);
    if (flow.distribution ? flow.distribution.survival(resend / 2) > 1e-4 : resend < *flow.delay() * 20)
      inexact_reason(in_quotes(publisher.name) + " may send a message again before it is acknowledged");
  }
  const bool is_fixed = path.is_fixed && copying.is_fixed;
  if (!is_fixed) inexact_reason("it assumes that the links around " + in_quotes(service.name) + " are idle");
  *flow.processing += service.service.mean() + path.processing;
  *flow.queueing += copying.total();
  flow.transmission = std::max(Seconds(), *flow.transmission - service.service.mean()) + path.transmission;
  *flow.propagation += path.propagation;
  const DelayDistribution around =
      DelayDistribution::of(Distribution::constant((path.total() + copying.total()).value));
  flow.distribution = is_fixed ? distribution_of_sum({flow.distribution, around}) : DelayDistribution();
}

}  // namespace linklab
