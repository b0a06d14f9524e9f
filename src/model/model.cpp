#include "model/model.h"

#include <algorithm>

#include "model/access/contention_link.h"
#include "model/access/divided_link.h"
#include "model/arq/arq_sender.h"
#include "model/link/fifo_link.h"
#include "model/link/queue_link.h"
#include "model/queue/interrupting_links.h"
#include "model/replication/publisher.h"
#include "model/replication/replica.h"
#include "model/traffic/real_sender.h"
#include "model/traffic/receiver.h"
#include "model/traffic/sender.h"

namespace linklab {
namespace {

std::unique_ptr<Node> make_sender(Context& context, std::deque<Cluster>& clusters, uint32_t index) {
  const std::optional<Publishing>& publishing = context.scenario().senders[index].publishing;
  if (publishing && clusters[publishing->service].spec().replication == Replication::kPrimaryBackup)
    return std::make_unique<Publisher>(clusters[publishing->service], index);
  if (context.scenario().senders[index].is_real()) return std::make_unique<RealSender>(context, index);
  if (context.scenario().senders[index].arq) return std::make_unique<ArqSender>(context, index);
  return std::make_unique<Sender>(context, index);
}

std::unique_ptr<Link> make_link(Context& context, size_t index) {
  const AccessSpec& access = context.scenario().links[index].access;
  if (access.is_contention()) return std::make_unique<ContentionLink>(context, index);
  if (!access.is_statistical()) return std::make_unique<DividedLink>(context, index);
  const QueueSpec& queueing = context.scenario().links[index].queueing;
  const DisciplineKind& order = queueing.discipline;
  if (order == DisciplineKind::kFifo && queueing.servers == 1 && queueing.speeds.empty() &&
      !context.scenario().links[index].trace)
    return std::make_unique<FifoLink>(context, index);
  if (order == DisciplineKind::kPreemptivePriority) return std::make_unique<PreemptiveLink>(context, index);
  if (order == DisciplineKind::kProcessorSharing) return std::make_unique<SharedProcessorLink>(context, index);
  return std::make_unique<QueueLink>(context, index);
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
  // The scenario's nodes come first, and any that they add for themselves after.
  nodes.resize(scenario.nodes);
  for (size_t i = 0; i < scenario.services.size(); ++i) make_service(clusters_.emplace_back(context_, i), nodes);
  const auto senders = static_cast<uint32_t>(scenario.senders.size());
  for (uint32_t i = 0; i < senders; ++i) {
    nodes[i] = make_sender(context_, clusters_, i);
    // Senders that draw on one stock of packets must take turns in order of time.
    if (scenario.length.packets && senders > 1) network_.edges.emplace_back(i, (i + 1) % senders);
  }
  for (size_t i = 0; i < scenario.links.size(); ++i) nodes[scenario.link_node(i)] = make_link(context_, i);
  const bool duplicates = std::ranges::any_of(scenario.links, &LinkSpec::duplicates);
  for (size_t i = 0; i < scenario.receivers.size(); ++i) {
    const NodeId node = scenario.receiver_node(i);
    nodes[node] = std::make_unique<Receiver>(context_, node);
    // So must receivers that may each get a copy of one packet.
    if (duplicates && i > 0) context_.couple(node - 1, node);
  }
  network_.on_host_drop = [this](const Hop& hop) { context_.drop(hop.to, *hop.packet, DropReason::kHost, hop.at); };
}

}  // namespace linklab
