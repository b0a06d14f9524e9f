#pragma once

#include <cmath>

#include "core/network/packet.h"
#include "scenario/spec/scenario.h"

namespace linklab {

// Counts the packets that wait at a link, and knows whether another may.
class WaitingRoom {
 public:
  explicit WaitingRoom(const QueueSpec& queueing)
      : max_(queueing.buffer_packets), max_size_(queueing.buffer_size.value_or(Bits(INFINITY))) {}

  uint32_t count() const { return count_; }
  bool has_room_for(const Packet& packet) const { return count_ < max_ && size_ + packet.size <= max_size_; }

  void enter(const Packet& packet) {
    ++count_;
    size_ += packet.size;
  }

  void leave(const Packet& packet) { size_ = --count_ == 0 ? Bits() : size_ - packet.size; }

 private:
  uint64_t max_;
  Bits max_size_;
  uint32_t count_ = 0;
  Bits size_;
};

}  // namespace linklab
