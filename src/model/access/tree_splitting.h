#pragma once

#include "model/access/slot_feedback_rule.h"

namespace linklab {

// The binary tree algorithm with blocked access. Stations that collide each toss a coin. Those with heads transmit in
// the next slot, and those with tails wait until the first subset is resolved. New packets wait until all are resolved.
class TreeSplitting final : public SlotFeedbackRule {
 public:
  using SlotFeedbackRule::SlotFeedbackRule;

 private:
  bool is_resolving() const override { return !subset_starts_.empty(); }

  void choose_in_slot(uint64_t /*skipped*/, Time now, std::vector<uint32_t>& senders) override {
    if (!collided().empty()) {
      subset_starts_.push_back(stack_.size());
      for (const uint32_t station : collided()) (random().chance(0.5) ? senders : stack_).push_back(station);
    } else if (is_resolving()) {
      senders.insert(senders.end(), stack_.begin() + static_cast<ptrdiff_t>(subset_starts_.back()), stack_.end());
      stack_.resize(subset_starts_.back());
      subset_starts_.pop_back();
    } else {
      admit_newcomers(now, senders);
    }
  }

  // The waiting stations, and the position at which each of their subsets starts. A subset may be empty.
  std::vector<uint32_t> stack_;
  std::vector<size_t> subset_starts_;
};

}  // namespace linklab
