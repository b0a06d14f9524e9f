#pragma once

#include <functional>
#include <optional>

#include "core/containers/timed_queue.h"
#include "core/network/packet.h"
#include "core/random/distribution.h"

namespace linklab {

// A pure delay: it holds any number of packets, and none takes a queue place.
class DelayLine {
 public:
  // Unless it may reorder, a packet with a short draw waits for the one before it.
  DelayLine(TimeDistribution delay, bool may_reorder, Random random)
      : delay_(std::move(delay)),
        takes_time_(!delay_.distribution.is_zero()),
        reorders_(may_reorder && !delay_.distribution.is_constant()),
        random_(random) {}

  // From now on that function draws the delays. A packet that it gives none overtakes all others.
  void draw_by(std::function<std::optional<Seconds>(const Packet&)> draw, bool may_reorder) {
    draw_ = std::move(draw);
    keeps_order_ = !may_reorder;
    takes_time_ = reorders_ = true;
  }

  bool takes_time() const { return takes_time_; }
  Time next_due() const { return due_; }

  // Returns how long the packet will stay.
  Time push(Packet& packet, Time now) {
    packet.held = draw_ ? leaving_time(draw_(packet), now) : now + to_time(delay_.draw(random_));
    if (reorders_) {
      shuffled_.push(packet.held, &packet);
    } else {
      packet.held = last_ = std::max(packet.held, last_);
      ordered_.push_back(packet);
    }
    due_ = std::min(due_, packet.held);
    return packet.held - now;
  }

  Packet& pop() {
    Packet& packet = reorders_ ? *shuffled_.pop() : ordered_.pop_front();
    due_ = ordered_.empty() ? shuffled_.next_due() : ordered_.front().held;
    return packet;
  }

 private:
  Time leaving_time(std::optional<Seconds> delay, Time now) {
    if (!delay) return now;
    return last_ = std::max(now + to_time(*delay), keeps_order_ ? last_ : Time());
  }

  TimeDistribution delay_;
  bool takes_time_;
  bool reorders_;
  Time due_ = kNever;
  Time last_{};
  PacketQueue ordered_;
  TimedQueue<Packet*> shuffled_;
  Random random_;
  std::function<std::optional<Seconds>(const Packet&)> draw_;
  bool keeps_order_ = false;
};

}  // namespace linklab
