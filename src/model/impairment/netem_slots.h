#pragma once

#include <algorithm>

#include "core/network/packet_queue.h"
#include "model/impairment/netem_delay.h"

namespace linklab {

// Holds the packets that have had their delay until the next of netem's slots.
class NetemSlotQueue {
 public:
  explicit NetemSlotQueue(Random random) : random_(random) {}

  // Returns when the packet will leave. As in netem, the next slot is counted from the previous one if that was full or
  // the packet was already in the link then. Otherwise it is counted from now.
  Time push(const NetemSlots& slots, Packet& packet, Time now) {
    if (packets_ >= slots.packets || size_ >= slots.size || (packet.entered <= slot_ && slot_ < now))
      begin_slot(slots, slot_);
    if (slot_ < now) begin_slot(slots, now);
    ++packets_;
    size_ += packet.size;
    waiting_.push_back(packet);
    return packet.leaves_at = slot_;
  }

  Time next_due() const { return waiting_.empty() ? kNever : waiting_.front().leaves_at; }
  Packet& pop() { return waiting_.pop_front(); }

 private:
  void begin_slot(const NetemSlots& slots, Time from) {
    slot_ = from + to_time(std::max(slots.gap + slots.jitter * draw_jitter(slots.shape, random_), Seconds()));
    packets_ = 0;
    size_ = Bits();
  }

  Random random_;
  // The time of the latest slot, and what has been given to it.
  Time slot_{-1};
  uint64_t packets_ = 0;
  Bits size_;
  PacketQueue waiting_;
};

}  // namespace linklab
