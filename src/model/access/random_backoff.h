#pragma once

#include "core/containers/timed_queue.h"
#include "model/access/contention_rule.h"
#include "model/access/slot_grid.h"

namespace linklab {

// The rule of ALOHA and non-persistent CSMA. A station transmits a new packet at once. After a failure it waits for a
// random time, which has either a fixed mean or a window that doubles with each failure.
class RandomBackoff final : public ContentionRule {
 public:
  RandomBackoff(const AccessSpec& access, Random random)
      : access_(access),
        grid_(access.slot),
        retry_(access.retry),
        retry_probability_(access.retry_probability),
        random_(random) {}

  void ready(uint32_t station, Time from) override {
    waiting_.push(access_.is_slotted() ? grid_.start_of(grid_.first_from(from)) : from, {station, 0});
  }

  void failed(uint32_t station, uint32_t failures, Time now) override {
    waiting_.push(draw_retry(failures, now), {station, failures});
  }

  Time next_due() const override { return waiting_.next_due(); }

  void choose(Time now, std::vector<uint32_t>& senders) override {
    while (waiting_.next_due() <= now) senders.push_back(waiting_.pop().station);
  }

  // The stations that are backing off draw their waits again. With `never`, they keep the one retry that they have.
  void set_retry(const AccessSpec& access, Time now) override {
    if (std::exchange(retry_, access.retry) == access.retry && retry_probability_ == access.retry_probability) return;
    retry_probability_ = access.retry_probability;
    if (retry_ == Retry::kGiveUp) return;
    waiting_.reschedule(
        [&](Time due, const Waiting& entry) { return entry.failures > 0 ? draw_retry(entry.failures, now) : due; });
  }

 private:
  struct Waiting {
    uint32_t station = 0;
    uint32_t failures = 0;
  };

  Time draw_retry(uint32_t failures, Time now) {
    const bool doubles = retry_ == Retry::kBinaryExponential;
    const uint32_t window = 1U << std::min(failures, kMaxDoublings);
    if (access_.is_slotted())
      return grid_.start_of(grid_.first_from(now) +
                            (doubles ? random_.below(window) : random_.geometric(retry_probability_)));
    const double packet_times = doubles ? window * random_.uniform() : random_.exponential() / retry_probability_;
    return now + std::max(to_time(access_.slot * packet_times), Time(1));
  }

  const AccessSpec& access_;
  SlotGrid grid_;
  Retry retry_;
  double retry_probability_;
  Random random_;
  TimedQueue<Waiting> waiting_;
};

}  // namespace linklab
