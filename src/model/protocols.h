#pragma once

#include "model/context.h"

namespace linklab {

// A protocol is a pair of endpoints, each a Node, which exchange packets with a header type of their own.
// The sending endpoint is the sender's node. The receiving endpoint runs inside a Receiver, which hands it the sender's
// packets once they have passed their checks.
struct Protocol {
  bool (*is_used_by)(const SenderSpec& sender);
  std::unique_ptr<Node> (*make_sender)(Context& context, uint32_t sender);
  // Returns null if the protocol needs no endpoint at that receiver. The packets are then delivered as they come.
  std::unique_ptr<Node> (*make_receiver)(Context& context, uint32_t sender, NodeId receiver);
};

const Protocol& protocol_of(const SenderSpec& sender);

}  // namespace linklab
