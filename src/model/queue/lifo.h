#pragma once

#include "core/network/packet_queue.h"
#include "model/queue/discipline.h"

namespace linklab {

// Last in, first out, without preemption. An arrival that finds the buffer full is dropped.
class Lifo final : public Discipline {
 public:
  using Discipline::Discipline;

 private:
  void enqueue(Packet& packet, Time now) override {
    has_room_for(packet) ? stack_.push_front(packet) : drop(packet, DropReason::kQueueFull, now);
  }

  Packet* dequeue(Time /*now*/) override { return &stack_.pop_front(); }

  PacketQueue stack_;
};

}  // namespace linklab
