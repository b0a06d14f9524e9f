#pragma once

#include "core/containers/timed_queue.h"
#include "model/access/contention_rule.h"
#include "model/access/slot_grid.h"

namespace linklab {

// The rule of ALOHA and non-persistent CSMA. A station transmits a new packet at once. After a failure it waits for a
// random time, which has either a fixed mean or a window that doubles with each failure.
class RandomBackoff final : public ContentionRule {
 public:
  RandomBackoff(const AccessSpec& access, Random random) : access_(access), grid_(access.slot), random_(random) {}

  void ready(uint32_t station, Time from) override {
    waiting_.push(access_.is_slotted() ? grid_.start_of(grid_.first_from(from)) : from, station);
  }

  void failed(uint32_t station, uint32_t failures, Time now) override {
    const bool doubles = access_.retry == Retry::kBinaryExponential;
    const uint32_t window = 1U << std::min(failures, kMaxDoublings);
    if (access_.is_slotted()) {
      const uint64_t skipped = doubles ? random_.below(window) : random_.geometric(access_.retry_probability);
      waiting_.push(grid_.start_of(grid_.first_from(now) + skipped), station);
    } else {
      const double packet_times =
          doubles ? window * random_.uniform() : random_.exponential() / access_.retry_probability;
      waiting_.push(now + std::max(to_time(access_.slot * packet_times), Time(1)), station);
    }
  }

  Time next_due() const override { return waiting_.next_due(); }

  void choose(Time now, std::vector<uint32_t>& senders) override {
    while (waiting_.next_due() <= now) senders.push_back(waiting_.pop());
  }

 private:
  const AccessSpec& access_;
  SlotGrid grid_;
  Random random_;
  TimedQueue<uint32_t> waiting_;
};

}  // namespace linklab
