#pragma once

#include <cmath>

#include "core/packet.h"
#include "scenario/scenario.h"

namespace linklab {

// Counts the packets that wait at a link, and knows whether another may.
class WaitingRoom {
 public:
  explicit WaitingRoom(const Queueing& queueing)
      : most_(queueing.room), most_size_(queueing.room_size.value_or(Bits(INFINITY))) {}

  uint32_t count() const { return count_; }
  bool has_room_for(const Packet& packet) const { return count_ < most_ && size_ + packet.size <= most_size_; }

  void enter(const Packet& packet) {
    ++count_;
    size_ += packet.size;
  }

  void leave(const Packet& packet) { size_ = --count_ == 0 ? Bits() : size_ - packet.size; }

 private:
  uint64_t most_;
  Bits most_size_;
  uint32_t count_ = 0;
  Bits size_;
};

}  // namespace linklab
