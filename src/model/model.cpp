#include "model/model.h"

#include <algorithm>

#include "model/access/access_methods.h"
#include "model/protocols.h"
#include "model/replication/publisher.h"
#include "model/replication/replica.h"
#include "model/traffic/receiver.h"

namespace linklab {
namespace {

// The other end of a primary-backup publisher is the service, and not a receiver.
std::unique_ptr<Node> make_sender(Context& context, std::deque<Cluster>& clusters, uint32_t index) {
  const SenderSpec& sender = context.scenario().senders[index];
  if (sender.resends()) return std::make_unique<Publisher>(clusters[sender.publishing->service], index);
  return protocol_of(sender).make_sender(context, index);
}

std::unique_ptr<Node> make_receiver(Context& context, NodeId node) {
  std::map<uint32_t, std::unique_ptr<Node>> endpoints;
  const std::vector<SenderSpec>& senders = context.scenario().senders;
  for (uint32_t i = 0; i < senders.size(); ++i) {
    if (auto endpoint = protocol_of(senders[i]).make_receiver(context, i, node)) endpoints[i] = std::move(endpoint);
  }
  return std::make_unique<Receiver>(context, node, std::move(endpoints));
}

void make_service(Cluster& cluster, std::vector<std::unique_ptr<Node>>& nodes) {
  const ServiceSpec& spec = cluster.spec();
  if (spec.replication == Replication::kActive) nodes[spec.node] = make_sequencer(cluster);
  const auto make_replica =
      spec.replication == Replication::kPrimaryBackup ? make_primary_or_backup : make_active_replica;
  for (uint32_t i = 0; i < spec.replicas.size(); ++i) nodes[spec.replicas[i].node] = make_replica(cluster, i);
}

}  // namespace

Model::Model(const Scenario& scenario, RunMeters& meters) : context_(scenario, network_, meters) {
  auto& nodes = network_.nodes;
  // The scenario's own nodes come first. Helpers such as channels are added after them.
  nodes.resize(scenario.nodes);
  for (size_t i = 0; i < scenario.services.size(); ++i) make_service(clusters_.emplace_back(context_, i), nodes);
  const auto senders = static_cast<uint32_t>(scenario.senders.size());
  for (uint32_t i = 0; i < senders; ++i) {
    nodes[i] = make_sender(context_, clusters_, i);
    // Senders that share one count of packets must run in order of time. A cycle of edges makes the engine do that.
    if (scenario.length.packets && senders > 1) network_.edges.emplace_back(i, (i + 1) % senders);
  }
  for (size_t i = 0; i < scenario.links.size(); ++i) {
    std::unique_ptr<Link> link = make_link(context_, i);
    links_.push_back(link.get());
    nodes[scenario.link_node(i)] = std::move(link);
  }
  const bool duplicates = scenario.can_change() || std::ranges::any_of(scenario.links, &LinkSpec::duplicates);
  for (size_t i = 0; i < scenario.receivers.size(); ++i) {
    const NodeId node = scenario.receiver_node(i);
    nodes[node] = make_receiver(context_, node);
    // Receivers that may each get a copy of one packet must run in order of time too.
    if (duplicates && i > 0) context_.couple(node - 1, node);
  }
  network_.on_host_drop = [this](const Hop& hop) { context_.drop(hop.to, *hop.packet, DropReason::kHost, hop.at); };
}

}  // namespace linklab
