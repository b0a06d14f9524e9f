// Rules in which all stations follow the outcome of every slot, and so share one view of the channel.

#include <algorithm>
#include <numbers>

#include "core/containers/timed_queue.h"
#include "model/access/contention_rule.h"
#include "model/access/slot_grid.h"

namespace linklab {
namespace {

// Goes slot by slot while there is something to resolve, and jumps over the slots in between.
class SlotBySlot : public ContentionRule {
 public:
  SlotBySlot(const AccessSpec& access, Random random) : grid_(access.slot), random_(random) {}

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
  virtual bool is_resolving() const = 0;
  // `skipped` idle slots have passed since the last choice.
  virtual void choose_in_slot(uint64_t skipped, Time now, std::vector<uint32_t>& senders) = 0;

  void admit_newcomers(Time now, std::vector<uint32_t>& stations) {
    while (newcomers_.next_due() <= now) stations.push_back(newcomers_.pop());
  }
  // In the slot last chosen for.
  const std::vector<uint32_t>& collided() const { return collided_; }
  Random& random() { return random_; }

 private:
  SlotGrid grid_;
  Random random_;
  TimedQueue<uint32_t> newcomers_;
  std::vector<uint32_t> collided_;
  uint64_t next_slot_ = 0;
};

// Rivest's rule: every backlogged station sends with probability 1/n, where n estimates the backlog. It takes
// arrivals to be 1/e a slot, which keeps it stable at any lower rate without its having to know the rate.
class PseudoBayesian final : public SlotBySlot {
 public:
  using SlotBySlot::SlotBySlot;
  bool backlogs_at_once() const override { return true; }

 private:
  static constexpr double kArrivals = 1 / std::numbers::e;

  bool is_resolving() const override { return !backlog_.empty(); }

  void choose_in_slot(uint64_t skipped, Time now, std::vector<uint32_t>& senders) override {
    if (collided().empty()) {
      estimate_ = std::max(kArrivals, estimate_ - (1 - kArrivals) * static_cast<double>(skipped + 1));
    } else {
      estimate_ += kArrivals + 1 / (std::numbers::e - 2);
    }
    backlog_.insert(backlog_.end(), collided().begin(), collided().end());
    admit_newcomers(now, backlog_);
    // Stepping over those that stay silent makes the cost follow the attempts.
    for (size_t left = backlog_.size();;) {
      const uint64_t silent = random().geometric(1 / estimate_);
      if (silent >= left) break;
      left -= silent + 1;
      senders.push_back(std::exchange(backlog_[left], backlog_.back()));
      backlog_.pop_back();
    }
  }

  std::vector<uint32_t> backlog_;
  double estimate_ = kArrivals;
};

// Binary splitting with blocked access: those who collide toss coins, heads go first, and newcomers wait until all are
// through.
class Tree final : public SlotBySlot {
 public:
  using SlotBySlot::SlotBySlot;

 private:
  bool is_resolving() const override { return !subsets_.empty(); }

  void choose_in_slot(uint64_t /*skipped*/, Time now, std::vector<uint32_t>& senders) override {
    if (!collided().empty()) {
      subsets_.push_back(stack_.size());
      for (const uint32_t station : collided()) (random().chance(0.5) ? senders : stack_).push_back(station);
    } else if (is_resolving()) {
      senders.insert(senders.end(), stack_.begin() + static_cast<ptrdiff_t>(subsets_.back()), stack_.end());
      stack_.resize(subsets_.back());
      subsets_.pop_back();
    } else {
      admit_newcomers(now, senders);
    }
  }

  // The stations that wait their turn, and where each of their subsets starts. A subset may be empty.
  std::vector<uint32_t> stack_;
  std::vector<size_t> subsets_;
};

}  // namespace

std::unique_ptr<ContentionRule> make_pseudo_bayesian(const AccessSpec& access, Random random) {
  return std::make_unique<PseudoBayesian>(access, random);
}

std::unique_ptr<ContentionRule> make_tree(const AccessSpec& access, Random random) {
  return std::make_unique<Tree>(access, random);
}

}  // namespace linklab
