#pragma once

#include "core/network/packet_queue.h"
#include "model/queue/discipline.h"

namespace linklab {

// First in, first out. An arrival that finds the buffer full is dropped (tail drop).
class Fifo final : public Discipline {
 public:
  using Discipline::Discipline;

 private:
  void enqueue(Packet& packet, Time now) override {
    has_room_for(packet) ? queue_.push_back(packet) : drop(packet, DropReason::kQueueFull, now);
  }

  Packet* dequeue(Time /*now*/) override { return &queue_.pop_front(); }

  PacketQueue queue_;
};

}  // namespace linklab
