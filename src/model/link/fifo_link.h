#pragma once

#include "model/link/link.h"
#include "model/queue/waiting_room.h"

namespace linklab {

// One server, first come, first served: most links. A packet's transmission is known as it arrives,
// so a departure has nothing to work out.
class FifoLink final : public Link {
 public:
  FifoLink(Context& context, size_t index) : Link(context, index), room_(spec().queueing) {}

  [[gnu::flatten]] void take_turn(Turn& turn) override;

 private:
  [[gnu::flatten]] void admit(Packet& packet, Time now) override;
  [[gnu::flatten]] void serve(Time now) override;
  void lose_all(Time now) override;

  // The first is being sent.
  PacketQueue line_;
  WaitingRoom room_;
  TimeRounder round_;
};

}  // namespace linklab
