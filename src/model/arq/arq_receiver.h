#pragma once

#include <deque>
#include <memory_resource>
#include <vector>

#include "model/context.h"

namespace linklab {

// The receiving end of one sender's ARQ: it delivers each station's packets once and in order, and acknowledges
// every frame. Selective repeat names the frame; the others name the next one that is wanted.
class ArqReceiver {
 public:
  ArqReceiver(Context& context, uint32_t sender);

  void take(Packet& frame, Time now);

 private:
  struct Station {
    uint64_t wanted = 0;
    // Frames that came early, from `wanted` on.
    std::pmr::deque<Packet*> early;
  };

  void deliver_in_order(Station& station, Time lateness, Time now);
  void acknowledge(uint32_t station, uint64_t number, Time now);

  Context& context_;
  uint32_t sender_;
  const Arq& arq_;
  uint32_t route_;
  std::pmr::unsynchronized_pool_resource memory_;
  std::vector<Station> stations_;
};

}  // namespace linklab
