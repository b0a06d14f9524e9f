#pragma once

#include <cmath>

#include "core/network/packet_queue.h"
#include "model/queue/discipline.h"

namespace linklab {

// Controlled Delay (RFC 8289). Once the sojourn time has stayed above `target` for `interval`, it drops packets at the
// head of the queue, at shorter and shorter intervals, until the sojourn time falls below the target again.
class Codel final : public Discipline {
 public:
  explicit Codel(const DisciplineSetup& setup)
      : Discipline(setup),
        target_(setup.queue.discipline.time("target")),
        interval_(setup.queue.discipline.time("interval")),
        counts_bytes_(setup.has_bandwidth) {}

 private:
  static constexpr Bits kMtu = bytes(1500);

  void enqueue(Packet& packet, Time now) override {
    if (!has_room_for(packet)) {
      drop(packet, DropReason::kQueueFull, now);
      return;
    }
    queue_.push_back(packet);
  }

  Packet* dequeue(Time now) override {
    Packet* packet = take_head(now);
    if (dropping_) {
      dropping_ = ok_to_drop_;
      while (dropping_ && now >= drop_next_) {
        drop(*packet, DropReason::kAqm, now);
        ++count_;
        packet = take_head(now);
        dropping_ = ok_to_drop_;
        if (dropping_) drop_next_ += drop_spacing();
      }
    } else if (ok_to_drop_) {
      drop(*packet, DropReason::kAqm, now);
      packet = take_head(now);
      dropping_ = true;
      // Soon after the previous dropping state, it resumes at the drop rate that controlled the queue then.
      const uint64_t previous_drops = count_ - count_at_start_;
      count_ = previous_drops > 1 && (now - drop_next_) / 16 < interval_ ? previous_drops : 1;
      count_at_start_ = count_;
      drop_next_ = now + drop_spacing();
    }
    return packet;
  }

  // The RFC's control law.
  Time drop_spacing() const { return nearest_time(in_nanos(interval_) / std::sqrt(static_cast<double>(count_))); }

  // A packet is never dropped with one MTU or less behind it, so a drop never leaves the link idle. Without a
  // bandwidth, one packet stands for the MTU.
  Packet* take_head(Time now) {
    Packet& packet = queue_.pop_front();
    const bool is_short = counts_bytes_ ? waiting_size() - packet.size <= kMtu : waiting_packets() <= 2;
    const bool is_good = now - packet.entered < target_ || queue_.empty() || is_short;
    ok_to_drop_ = !is_good && now >= first_above_time_;
    if (is_good || first_above_time_ == kNever) first_above_time_ = is_good ? kNever : now + interval_;
    return &packet;
  }

  Time target_;
  Time interval_;
  bool counts_bytes_;
  PacketQueue queue_;
  // When the sojourn time will have been above the target for a whole interval.
  Time first_above_time_ = kNever;
  Time drop_next_{};
  uint64_t count_ = 0;
  uint64_t count_at_start_ = 0;
  bool ok_to_drop_ = false;
  bool dropping_ = false;
};

}  // namespace linklab
