#include "model/model.h"

#include "model/contention_link.h"
#include "model/divided_link.h"
#include "model/queue_link.h"
#include "model/receiver.h"
#include "model/sender.h"

namespace linklab {
namespace {

std::unique_ptr<Link> make_link(Context& context, size_t index) {
  const Sharing& sharing = context.scenario().links[index].sharing;
  if (sharing.is_contention()) return std::make_unique<ContentionLink>(context, index);
  if (sharing.access != Access::kStatistical) return std::make_unique<DividedLink>(context, index);
  return std::make_unique<QueueLink>(context, index);
}

}  // namespace

Model::Model(const Scenario& scenario, Ledger& ledger) : context_(scenario, network_, ledger) {
  auto& nodes = network_.nodes;
  // The scenario's nodes come first, and any that they add for themselves after.
  nodes.resize(scenario.receiver_node(scenario.receivers.size()));
  const auto senders = static_cast<uint32_t>(scenario.senders.size());
  for (uint32_t i = 0; i < senders; ++i) {
    nodes[i] = std::make_unique<Sender>(context_, i);
    // Senders that draw on one stock of packets must take turns in order of time.
    if (scenario.length.packets && senders > 1) network_.edges.emplace_back(i, (i + 1) % senders);
  }
  for (size_t i = 0; i < scenario.links.size(); ++i) nodes[scenario.link_node(i)] = make_link(context_, i);
  for (size_t i = 0; i < scenario.receivers.size(); ++i)
    nodes[scenario.receiver_node(i)] = std::make_unique<Receiver>(context_);
  network_.on_host_drop = [this](const Hop& hop) { context_.drop(*hop.packet, DropReason::kHost, hop.at); };
}

}  // namespace linklab
