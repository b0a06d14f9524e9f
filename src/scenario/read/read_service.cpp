#include <fmt/format.h>

#include <algorithm>

#include "core/text/text.h"
#include "scenario/read/reader.h"
#include "scenario/spec/routing_chain.h"

namespace linklab {
namespace {

class ServiceReader {
 public:
  ServiceReader(const Reader& reader, const schema::Service& message, Scenario& scenario)
      : reader_(reader), message_(message), scenario_(scenario) {}

  // Replicas that need nodes of their own are numbered from `next_node`.
  ServiceSpec read(NodeId& next_node) {
    ServiceSpec spec{.name = message_.name(),
                     .replication = Reader::choice<Replication>(message_.replication(),
                                                                {{"none", Replication::kNone},
                                                                 {"active", Replication::kActive},
                                                                 {"primary_backup", Replication::kPrimaryBackup}}),
                     .node = scenario_.service_node(scenario_.services.size()),
                     .service = reader_.times(message_.service()),
                     .heartbeat = to_time(Seconds(message_.heartbeat())),
                     .subscribers = read_subscribers(),
                     .replica_route = read_route("replica_route", message_.replica_route()),
                     .ack_route = read_route("ack_route", message_.ack_route())};
    const uint64_t replicas = spec.replication == Replication::kNone ? 1 : message_.replicas();
    if (spec.replication != Replication::kActive) spec.replicas.push_back({spec.node});
    while (spec.replicas.size() < replicas) spec.replicas.push_back({next_node++});
    spec.replica_delay = scenario_.crossing_time(spec.replica_route, kControlSize);
    spec.timeout = to_time(message_.has_timeout() ? Seconds(message_.timeout())
                                                  : to_seconds(spec.heartbeat) * 5 + spec.replica_delay * 4);
    if (spec.replication == Replication::kPrimaryBackup && spec.timeout <= spec.heartbeat)
      scenario_.warnings.push_back(printable(spec.name) +
                                   ": 'timeout' is no longer than 'heartbeat', so backups will keep taking over");
    return spec;
  }

 private:
  void reserve_link(const std::string& key, size_t index) {
    LinkSpec& link = scenario_.links[index];
    link.no_formula_reason = "a service decides what it carries";
    if (link.access.is_statistical()) return;
    throw reader_.error(message_, key,
                        "a service has no station at " + in_quotes(link.name) + ", which is shared by stations",
                        "Route its traffic over links without an 'access'.");
  }

  std::vector<NodeId> read_route(const std::string& key, const schema::Route& route) {
    std::vector<NodeId> links = reader_.route(route, false);
    for (const NodeId link : links) reserve_link(key, scenario_.link_index(link));
    return links;
  }

  std::vector<NodeId> read_subscribers() {
    const Target target = reader_.target(message_, message_.to(), "");
    if (target.choices.empty() || target.choices.size() > kMaxSubscribers || !message_.to().shares().empty()) {
      throw reader_.error(
          message_, "to",
          fmt::format("a service takes from 1 to {} subscribers, which each get a copy", kMaxSubscribers),
          "Write `to: sink` or `to: [a, b]`.");
    }
    const RoutingChain routing(scenario_, {.name = message_.name(), .to = target});
    for (const RoutingChain::Step& step : routing.steps()) reserve_link("to", step.link);
    if (scenario_.is_service(*routing.receivers().rbegin()))
      throw reader_.error(message_, "to", "its messages lead to a service", "Lead them to receivers.");
    std::vector<NodeId> subscribers;
    for (const Target::Choice& choice : target.choices) subscribers.push_back(choice.node);
    return subscribers;
  }

  const Reader& reader_;
  const schema::Service& message_;
  Scenario& scenario_;
};

// The links of a routing chain that has a single path.
std::vector<NodeId> only_path(const Scenario& scenario, const RoutingChain& routing) {
  std::vector<NodeId> path;
  for (uint32_t step = routing.entries().front().step; step != RoutingChain::kReceiver;
       step = routing.steps()[step].moves.front().step)
    path.push_back(scenario.link_node(routing.steps()[step].link));
  return path;
}

void register_publisher(Scenario& scenario, uint32_t index) {
  SenderSpec& sender = scenario.senders[index];
  const RoutingChain routing(scenario, sender);
  const NodeId end = *routing.receivers().rbegin();
  if (!scenario.is_service(end)) return;
  ServiceSpec& service = scenario.services[end - scenario.service_node(0)];
  const auto refuse_if = [&](bool is_wrong, const std::string& cause, const std::string& fix) {
    if (is_wrong)
      throw InputError(
          sender.location,
          fmt::format("{} publishes to {}, but {}", in_quotes(sender.name), in_quotes(service.name), cause), fix);
  };
  refuse_if(routing.receivers().size() > 1, "can end elsewhere too",
            "Lead all its paths to the service, or make it two senders.");
  refuse_if(sender.arq.has_value(), "has 'arq'", "Remove it. Under primary_backup, publishers resend by themselves.");
  refuse_if(sender.arrivals.kind == Arrivals::Kind::kThink, "has a think time", "Give it a rate.");
  refuse_if(sender.message.has_value(), "has 'message'", "Remove it. A service takes each packet as one message.");
  refuse_if(sender.is_real(), "is a real program", "Lead its links to a receiver.");
  service.publishers.push_back(index);
  Publishing& publishing = sender.publishing.emplace(Publishing{end - scenario.service_node(0)});
  if (service.replication != Replication::kPrimaryBackup) return;
  refuse_if(!routing.is_one_path(), "has more than one path there", "Under primary_backup, give it a single path.");
  publishing.path = only_path(scenario, routing);
  const Seconds round_trip = scenario.crossing_time(publishing.path, sender.length.mean()) + service.service.mean() +
                             scenario.crossing_time(service.replica_route, sender.length.mean()) +
                             service.replica_delay + scenario.crossing_time(service.ack_route, kControlSize);
  publishing.resend = to_time(to_seconds(service.timeout) + round_trip * 2);
}

}  // namespace

void read_services(const Reader& reader, const schema::Scenario& message, Scenario& scenario) {
  NodeId next_node = scenario.service_node(message.services_size());
  for (const auto& service : message.services())
    scenario.services.push_back(ServiceReader(reader, service, scenario).read(next_node));
  scenario.nodes = next_node;
  for (uint32_t i = 0; i < scenario.senders.size() && !scenario.services.empty(); ++i) register_publisher(scenario, i);
}

}  // namespace linklab
