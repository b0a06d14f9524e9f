#pragma once

#include <functional>
#include <optional>

#include "core/containers/timed_queue.h"
#include "core/network/packet_queue.h"
#include "core/random/distribution.h"

namespace linklab {

// A pure delay, such as processing or propagation. It holds any number of packets, and they take no buffer space.
class DelayLine {
 public:
  // Returns a packet's delay, or nothing if the packet is to overtake all others.
  using Sampler = std::function<std::optional<Seconds>(const Packet&)>;

  explicit DelayLine(Random random) : random_(random) {}

  // These three calls apply to the packets that are pushed afterwards. Unless the line may reorder, a packet with a
  // short delay waits for the packet before it.
  void set_delay(const TimeDistribution& delay, bool may_reorder) {
    delay_ = delay;
    sampler_ = nullptr;
    has_delay_ = !delay.distribution.is_zero();
    may_reorder_ = may_reorder;
    is_fifo_ = !may_reorder || delay.distribution.is_constant();
  }
  void set_sampler(Sampler sampler, bool may_reorder) {
    sampler_ = std::move(sampler);
    has_delay_ = true;
    may_reorder_ = may_reorder;
    is_fifo_ = false;
  }

  void set_extra_delay(Time extra) {
    extra_ = extra;
    has_delay_ = has_delay_ || extra > Time();
  }

  // Whether a packet must go through the line. If not, it may skip it.
  bool takes_time() const { return has_delay_ || due_ != kNever; }
  Time next_due() const { return due_; }

  // Returns how long the packet will stay.
  Time push(Packet& packet, Time now) {
    packet.leaves_at = sampler_ ? leaving_time(sampler_(packet), now) : leaving_time(delay_.draw(random_), now);
    if (is_fifo_ && packet.leaves_at >= fifo_end_) {
      fifo_end_ = packet.leaves_at;
      fifo_.push_back(packet);
    } else {
      by_time_.push(packet.leaves_at, &packet);
    }
    due_ = std::min(due_, packet.leaves_at);
    return packet.leaves_at - now;
  }

  // Takes out the packet that is due next.
  Packet& pop() {
    Packet& packet = by_time_.next_due() == due_ ? *by_time_.pop() : fifo_.pop_front();
    due_ = std::min(fifo_.empty() ? kNever : fifo_.front().leaves_at, by_time_.next_due());
    if (!fifo_.empty() && fifo_.front().next != nullptr) fifo_.front().next->prefetch();
    return packet;
  }

 private:
  Time leaving_time(std::optional<Seconds> delay, Time now) {
    if (!delay) return now;
    const Time leaves_at = now + std::min(to_time(*delay) + extra_, kLongestTime);
    latest_ = std::max(latest_, leaves_at);
    return may_reorder_ ? leaves_at : latest_;
  }

  bool has_delay_ = false;
  bool may_reorder_ = false;
  // Packets that leave in their order of arrival go into a plain list, which is quicker than sorting them by time.
  bool is_fifo_ = true;
  Time due_ = kNever;
  Time extra_{};
  Time latest_{};
  Time fifo_end_{};
  PacketQueue fifo_;
  TimeDistribution delay_;
  Random random_;
  Sampler sampler_;
  TimedQueue<Packet*> by_time_;
};

}  // namespace linklab
