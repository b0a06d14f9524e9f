#pragma once

#include "core/network/protocol_header.h"

namespace linklab {

// The header of ARQ's frames and acknowledgements. Frame numbers never wrap around, so no delay or reordering can make
// two frames look alike.
struct ArqHeader {
  static constexpr ProtocolId kId = ProtocolId::kArq;

  // A frame carries its own number. Under selective repeat, an acknowledgement names the frame that arrived.
  // Under the other protocols it is cumulative, and names the next frame that the receiver expects.
  uint64_t frame_number = 0;
};

}  // namespace linklab
