#pragma once

#include <numbers>

#include "model/access/slot_feedback_rule.h"

namespace linklab {

// Rivest's pseudo-Bayesian stabilization of slotted ALOHA. Every backlogged station transmits with probability 1/n,
// where n is a shared estimate of the backlog. The estimate assumes 1/e arrivals per slot, which keeps the channel
// stable at every lower rate without knowing that rate.
class PseudoBayesian final : public SlotFeedbackRule {
 public:
  using SlotFeedbackRule::SlotFeedbackRule;

  bool backlogs_at_once() const override { return true; }

 private:
  static constexpr double kAssumedArrivals = 1 / std::numbers::e;

  bool is_resolving() const override { return !backlog_.empty(); }

  void choose_in_slot(uint64_t skipped, Time now, std::vector<uint32_t>& senders) override {
    if (collided().empty()) {
      estimate_ = std::max(kAssumedArrivals, estimate_ - (1 - kAssumedArrivals) * static_cast<double>(skipped + 1));
    } else {
      estimate_ += kAssumedArrivals + 1 / (std::numbers::e - 2);
    }
    backlog_.insert(backlog_.end(), collided().begin(), collided().end());
    admit_newcomers(now, backlog_);
    // Skipping a geometric number of silent stations makes the cost follow the attempts, and not the backlog.
    for (size_t left = backlog_.size();;) {
      const uint64_t silent = random().geometric(1 / estimate_);
      if (silent >= left) break;
      left -= silent + 1;
      senders.push_back(std::exchange(backlog_[left], backlog_.back()));
      backlog_.pop_back();
    }
  }

  std::vector<uint32_t> backlog_;
  double estimate_ = kAssumedArrivals;
};

}  // namespace linklab
