#include "model/link/fifo_link.h"

namespace linklab {

void FifoLink::admit(Packet& packet, Time now) {
  const bool must_wait = !line_.empty();
  if (must_wait && !room_.has_room_for(packet)) {
    refuse(packet, DropReason::kQueueFull, now);
    return;
  }
  packet.held = round_(transmission_of(packet));
  line_.push_back(packet);
  must_wait ? room_.enter(packet) : serve_at(now + packet.held);
  meter().occupy(now, room_.count() + 1, 1);
}

void FifoLink::serve(Time now) {
  Packet& packet = line_.pop_front();
  const uint32_t left = room_.count();
  if (left > 0) room_.leave(line_.front());
  serve_at(left > 0 ? now + line_.front().held : kNever);
  meter().occupy(now, left, left > 0 ? 1 : 0);
  transmitted(packet, packet.held, now);
}

void FifoLink::lose_all(Time now) {
  while (!line_.empty()) lose(line_.pop_front(), now);
  room_ = WaitingRoom(spec().queueing);
  serve_at(kNever);
  meter().occupy(now, 0, 0);
}

void FifoLink::take_turn(Turn& turn) { run_turn(turn); }

}  // namespace linklab
