#pragma once

#include <algorithm>
#include <tuple>

#include "core/network/packet_queue.h"
#include "model/queue/discipline.h"

namespace linklab {

// Proportional Integral controller Enhanced (RFC 8033). It drops or marks arrivals at random, and adjusts the
// probability at fixed intervals so that the queueing delay stays at `target`. The delay is taken from timestamps. Of
// the RFC's optional parts, it has ECN (section 5.1) and the cap on each adjustment (section 5.5).
class Pie final : public Discipline {
 public:
  explicit Pie(const DisciplineSetup& setup)
      : Discipline(setup),
        target_(setup.queue.discipline.time("target")),
        update_interval_(setup.queue.discipline.time("update_interval")),
        max_burst_(setup.queue.discipline.time("max_burst")),
        alpha_(setup.queue.discipline.number("alpha")),
        beta_(setup.queue.discipline.number("beta")),
        random_(setup.random),
        next_update_(update_interval_),
        burst_allowance_(max_burst_) {}

  double drop_probability() const { return probability_; }

 private:
  static constexpr double kMaxProbabilityToMark = 0.1;

  void enqueue(Packet& packet, Time now) override {
    catch_up(now);
    if (probability_ == 0 && delay_ < target_ / 2 && old_delay_ < target_ / 2) burst_allowance_ = max_burst_;
    if (is_chosen() && (probability_ >= kMaxProbabilityToMark || !mark(packet))) {
      drop(packet, DropReason::kAqm, now);
    } else {
      has_room_for(packet) ? queue_.push_back(packet) : drop(packet, DropReason::kQueueFull, now);
    }
  }

  Packet* dequeue(Time now) override {
    catch_up(now);
    Packet& packet = queue_.pop_front();
    delay_ = queue_.empty() ? Time() : now - packet.entered;
    return &packet;
  }

  // A short queue is spared, so that drops do not leave the link idle (section 4.1).
  bool is_chosen() {
    const bool is_spared = (old_delay_ < target_ / 2 && probability_ < 0.2) || waiting_packets() <= 2;
    return burst_allowance_ == Time() && !is_spared && random_.chance(probability_);
  }

  // The updates are made when a packet needs them. Once one changes nothing, neither will the rest.
  void catch_up(Time now) {
    while (next_update_ <= now) {
      const auto before = std::tuple(probability_, old_delay_, burst_allowance_);
      update();
      if (before == std::tuple(probability_, old_delay_, burst_allowance_))
        next_update_ += (now - next_update_) / update_interval_ * update_interval_;
      next_update_ += update_interval_;
    }
  }

  // Section 4.2. The smaller the probability, the smaller its steps.
  void update() {
    double step = alpha_ * to_seconds(delay_ - target_).value + beta_ * to_seconds(delay_ - old_delay_).value;
    if (probability_ < 0.1) step /= 2;
    for (const double threshold : {1e-2, 1e-3, 1e-4, 1e-5, 1e-6}) step /= probability_ < threshold ? 4 : 1;
    probability_ += probability_ >= 0.1 ? std::min(step, 0.02) : step;
    if (delay_ == Time() && old_delay_ == Time()) probability_ *= 0.98;
    probability_ = std::clamp(probability_, 0.0, 1.0);
    old_delay_ = delay_;
    burst_allowance_ = std::max(burst_allowance_ - update_interval_, Time());
  }

  Time target_;
  Time update_interval_;
  Time max_burst_;
  double alpha_;
  double beta_;
  Random random_;
  PacketQueue queue_;
  double probability_ = 0;
  // The queueing delay of the packet that left last, and what it was at the previous update.
  Time delay_{};
  Time old_delay_{};
  Time next_update_;
  Time burst_allowance_;
};

}  // namespace linklab
