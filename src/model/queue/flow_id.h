#pragma once

#include <compare>

#include "core/network/packet.h"
#include "core/network/real_headers.h"

namespace linklab {

// What fair queueing counts as one flow: a station, and for a real program's packet also its addresses, protocol and
// ports.
struct FlowId {
  uint32_t sender = 0;
  uint32_t station = 0;
  uint64_t hash = 0;
  bool is_reply = false;

  auto operator<=>(const FlowId&) const = default;
};

inline FlowId flow_of(const Packet& packet) {
  const bool is_real = packet.protocol.holds<RealClientHeader>();
  return {packet.sender, packet.station, is_real ? packet.protocol.get<RealClientHeader>().flow : 0, packet.is_reply};
}

}  // namespace linklab
