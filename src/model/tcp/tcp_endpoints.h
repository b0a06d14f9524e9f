#pragma once

#include <memory>

#include "model/context.h"

namespace linklab {

// The sending endpoint of a sender with `tcp`. It holds all the connections of that sender's stations.
std::unique_ptr<Node> make_tcp_sender(Context& context, uint32_t sender);

// The receiving endpoint of those connections. Returns null if they end at another receiver.
std::unique_ptr<Node> make_tcp_receiver(Context& context, uint32_t sender, NodeId receiver);

// Gives a segment or an acknowledgement real bytes, so that a link can flip its bits.
inline void give_real_bytes(Packet& packet) {
  packet.payload_bytes = static_cast<uint16_t>(std::ceil(in_bytes(packet.size)));
  packet.frame_bits = 8U * packet.payload_bytes;
  packet.payload.assign(packet.payload_bytes, '\0');
}

}  // namespace linklab
