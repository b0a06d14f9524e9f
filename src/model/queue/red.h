#pragma once

#include <cmath>

#include "core/network/packet_queue.h"
#include "model/queue/discipline.h"

namespace linklab {

// Random Early Detection (Floyd and Jacobson, 1993; RFC 2309). It drops or marks arrivals with a probability that grows
// with a moving average of the queue's length.
class Red final : public Discipline {
 public:
  explicit Red(const DisciplineSetup& setup)
      : Discipline(setup),
        min_threshold_(setup.queue.discipline.number("min_threshold")),
        max_threshold_(setup.queue.discipline.number("max_threshold")),
        max_probability_(setup.queue.discipline.number("max_probability")),
        weight_(setup.queue.discipline.number("queue_weight")),
        is_gentle_(setup.queue.discipline.flag("gentle")),
        spacing_(setup.spacing),
        random_(setup.random) {}

 private:
  void enqueue(Packet& packet, Time now) override {
    update_average(packet, now);
    // Past the last threshold even an ECN-capable packet is dropped (RFC 3168, section 7).
    const bool is_forced = average_ >= (is_gentle_ ? 2 : 1) * max_threshold_;
    if (is_forced) count_ = 0;
    if (is_forced || (is_chosen() && !mark(packet))) {
      drop(packet, DropReason::kAqm, now);
    } else {
      has_room_for(packet) ? queue_.push_back(packet) : drop(packet, DropReason::kQueueFull, now);
    }
  }

  Packet* dequeue(Time /*now*/) override { return &queue_.pop_front(); }

  // While the link is idle, the average decays as if packets of this size had found the queue empty, one after another.
  void update_average(const Packet& packet, Time now) {
    const std::optional<Time> idle = idle_since();
    const Seconds spacing = idle ? spacing_(packet.size) : Seconds();
    if (spacing > Seconds()) average_ *= std::pow(1 - weight_, to_seconds(now - std::max(*idle, updated_)) / spacing);
    if (spacing == Seconds()) average_ += weight_ * (waiting_packets() - average_);
    updated_ = now;
  }

  // The probability rises with the count of packets since the last choice, which spreads the drops evenly.
  bool is_chosen() {
    if (average_ < min_threshold_) {
      count_ = -1;
      return false;
    }
    const double base = average_ < max_threshold_
                            ? max_probability_ * (average_ - min_threshold_) / (max_threshold_ - min_threshold_)
                            : std::lerp(max_probability_, 1.0, average_ / max_threshold_ - 1);
    if (random_.uniform() * (1 - ++count_ * base) >= base) return false;
    count_ = 0;
    return true;
  }

  double min_threshold_;
  double max_threshold_;
  double max_probability_;
  double weight_;
  bool is_gentle_;
  std::function<Seconds(Bits)> spacing_;
  Random random_;
  PacketQueue queue_;
  double average_ = 0;
  double count_ = -1;
  Time updated_{};
};

}  // namespace linklab
