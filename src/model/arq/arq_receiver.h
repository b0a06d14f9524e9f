#pragma once

#include "model/context.h"

namespace linklab {

// The receiving endpoint of one sender's ARQ. It delivers each station's packets once and in order, and acknowledges
// every frame. Returns null if the sender's frames end at another receiver.
std::unique_ptr<Node> make_arq_receiver(Context& context, uint32_t sender, NodeId receiver);

}  // namespace linklab
