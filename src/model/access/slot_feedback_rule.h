#pragma once

#include "core/containers/timed_queue.h"
#include "model/access/contention_rule.h"
#include "model/access/slot_grid.h"

namespace linklab {

// The base of rules in which every station follows the outcome of every slot, so that all share one view of the
// channel. It goes slot by slot while there are collisions to resolve, and jumps over the idle slots in between.
class SlotFeedbackRule : public ContentionRule {
 public:
  SlotFeedbackRule(const AccessSpec& access, Random random) : grid_(access.slot), random_(random) {}

  void ready(uint32_t station, Time from) final { newcomers_.push(grid_.start_of(grid_.first_from(from)), station); }
  void failed(uint32_t station, uint32_t /*failures*/, Time /*now*/) final { collided_.push_back(station); }

  Time next_due() const final {
    const Time next = grid_.start_of(next_slot_);
    return is_resolving() || !collided_.empty() ? next : std::max(next, newcomers_.next_due());
  }

  void choose(Time now, std::vector<uint32_t>& senders) final {
    const uint64_t slot = std::max(grid_.first_from(now), next_slot_);
    choose_in_slot(slot - next_slot_, now, senders);
    collided_.clear();
    next_slot_ = slot + 1;
  }

 protected:
  // Whether the rule needs the next slot even if no new packet arrives.
  virtual bool is_resolving() const = 0;
  // `skipped` idle slots have passed since the previous call.
  virtual void choose_in_slot(uint64_t skipped, Time now, std::vector<uint32_t>& senders) = 0;

  // Appends the stations whose new packets are ready.
  void admit_newcomers(Time now, std::vector<uint32_t>& stations) {
    while (newcomers_.next_due() <= now) stations.push_back(newcomers_.pop());
  }

  // The stations that collided in the slot of the previous call.
  const std::vector<uint32_t>& collided() const { return collided_; }
  Random& random() { return random_; }

 private:
  SlotGrid grid_;
  Random random_;
  TimedQueue<uint32_t> newcomers_;
  std::vector<uint32_t> collided_;
  uint64_t next_slot_ = 0;
};

}  // namespace linklab
