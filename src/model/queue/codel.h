#pragma once

#include <cmath>

#include "core/network/packet_queue.h"
#include "model/queue/discipline.h"

namespace linklab {

// Controlled Delay (RFC 8289). Once the sojourn time has stayed above `target` for `interval`, it drops or marks
// packets at the head of a queue, at shorter and shorter intervals, until the sojourn time falls below the target
// again. This class applies that rule to any number of queues.
class CodelControl : public Discipline {
 public:
  explicit CodelControl(const DisciplineSetup& setup)
      : Discipline(setup),
        target_(setup.queue.discipline.time("target")),
        interval_(setup.queue.discipline.time("interval")),
        counts_bytes_(setup.has_bandwidth) {}

 protected:
  struct Queue {
    PacketQueue packets;
    Bits size;
    // When the sojourn time will have been above the target for a whole interval.
    Time first_above_time = kNever;
    Time drop_next{};
    uint64_t count = 0;
    uint64_t count_at_start = 0;
    bool ok_to_drop = false;
    bool dropping = false;

    void push(Packet& packet) {
      packets.push_back(packet);
      size += packet.size;
    }
    Packet& pop() {
      Packet& packet = packets.pop_front();
      size = packets.empty() ? Bits() : size - packet.size;
      return packet;
    }
  };

  // Returns null if the queue is empty, or becomes so.
  Packet* dequeue_from(Queue& queue, Time now) {
    Packet* packet = take_head(queue, now);
    if (queue.dropping) {
      queue.dropping = queue.ok_to_drop;
      for (bool is_marked = false; !is_marked && queue.dropping && now >= queue.drop_next;) {
        is_marked = signal_congestion(queue, packet, now);
        ++queue.count;
        queue.dropping = queue.ok_to_drop;
        if (queue.dropping) queue.drop_next += drop_spacing(queue);
      }
    } else if (queue.ok_to_drop) {
      signal_congestion(queue, packet, now);
      queue.dropping = true;
      // Soon after the previous dropping state, it resumes at the drop rate that controlled the queue then.
      const uint64_t previous_drops = queue.count - queue.count_at_start;
      queue.count = previous_drops > 1 && (now - queue.drop_next) / 16 < interval_ ? previous_drops : 1;
      queue.count_at_start = queue.count;
      queue.drop_next = now + drop_spacing(queue);
    }
    return packet;
  }

 private:
  static constexpr Bits kMtu = bytes(1500);

  // Marks the packet and returns true, or else drops it and puts the next in its place.
  bool signal_congestion(Queue& queue, Packet*& packet, Time now) {
    if (mark(*packet)) return true;
    drop(*packet, DropReason::kAqm, now);
    packet = take_head(queue, now);
    return false;
  }

  // The RFC's control law.
  Time drop_spacing(const Queue& queue) const {
    return nearest_time(in_nanos(interval_) / std::sqrt(static_cast<double>(queue.count)));
  }

  // A packet is never dropped with one MTU or less behind it in all queues together, so a drop never leaves the link
  // idle. Without a bandwidth, one packet stands for the MTU.
  Packet* take_head(Queue& queue, Time now) {
    Packet* const packet = queue.packets.empty() ? nullptr : &queue.pop();
    const bool is_good = packet == nullptr || now - packet->entered < target_ || waiting_packets() == 1 ||
                         (counts_bytes_ ? waiting_size() - packet->size <= kMtu : waiting_packets() <= 2);
    queue.ok_to_drop = !is_good && now >= queue.first_above_time;
    if (is_good || queue.first_above_time == kNever) queue.first_above_time = is_good ? kNever : now + interval_;
    return packet;
  }

  Time target_;
  Time interval_;
  bool counts_bytes_;
};

// One queue under CoDel.
class Codel final : public CodelControl {
 public:
  using CodelControl::CodelControl;

 private:
  void enqueue(Packet& packet, Time now) override {
    has_room_for(packet) ? queue_.push(packet) : drop(packet, DropReason::kQueueFull, now);
  }

  Packet* dequeue(Time now) override { return dequeue_from(queue_, now); }

  Queue queue_;
};

}  // namespace linklab
