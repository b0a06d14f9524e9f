#include "model/model.h"

#include "model/queue_link.h"
#include "model/receiver.h"
#include "model/sender.h"

namespace linklab {

Model::Model(const Scenario& scenario, Ledger& ledger) : context_(scenario, network_, ledger) {
  auto& nodes = network_.nodes;
  const auto senders = static_cast<uint32_t>(scenario.senders.size());
  for (uint32_t i = 0; i < senders; ++i) {
    nodes.push_back(std::make_unique<Sender>(context_, i));
    // Senders that draw on one stock of packets must take turns in order of time.
    if (scenario.length.packets && senders > 1) network_.edges.emplace_back(i, (i + 1) % senders);
  }
  for (size_t i = 0; i < scenario.links.size(); ++i) nodes.push_back(std::make_unique<QueueLink>(context_, i));
  for (size_t i = 0; i < scenario.receivers.size(); ++i) nodes.push_back(std::make_unique<Receiver>(context_));
  network_.on_host_drop = [this](const Hop& hop) { context_.drop(*hop.packet, DropReason::kHost, hop.at); };
}

}  // namespace linklab
