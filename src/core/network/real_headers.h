#pragma once

#include "core/network/protocol_header.h"

namespace linklab {

// The headers that pass between the real-time driver and the senders that stand for real programs.

// Goes with a real program's packet. It tells the client apart from earlier clients that had the same station.
struct RealClientHeader {
  static constexpr ProtocolId kId = ProtocolId::kRealClient;
  uint64_t client = 0;
};

// Tells a sender that the host dropped some of its packets before linklab could read them.
struct HostDropsHeader {
  static constexpr ProtocolId kId = ProtocolId::kHostDrops;
  uint64_t count = 0;
};

}  // namespace linklab
