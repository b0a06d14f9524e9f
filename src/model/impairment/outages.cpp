#include "model/impairment/outages.h"

#include <algorithm>

namespace linklab {

Outages::Outages(const OutageSchedule& schedule, const Random& stream) {
  for (const auto& [from, until] : schedule.scripted) script_.insert(script_.end(), {{from, 1}, {until, -1}});
  std::ranges::sort(script_, std::greater<>(), &Change::at);
  for (const OutageSchedule::Recurring& means : schedule.recurring)
    cycles_.emplace_back(Cycle{means, stream.branch(cycles_.size())}).draw_next();
  find_next();
}

void Outages::find_next() {
  next_ = script_.empty() ? kNever : script_.back().at;
  for (const Cycle& cycle : cycles_) next_ = std::min(next_, cycle.next);
}

void Outages::force(bool is_down, Time now) {
  advance(now - Time(1));
  active_faults_ += is_down ? 1 : -1;
  if (active_faults_ == 0) last_recovery_ = now;
}

void Outages::advance(Time now) {
  // The state hardly depends on what it was many up and down periods ago, so a long idle gap is mostly skipped.
  for (Cycle& cycle : cycles_)
    cycle.next = std::max(cycle.next, now - to_time((cycle.means.mean_up + cycle.means.mean_down) * 50));
  find_next();
  for (; next_ <= now; find_next()) {
    const bool was_down = is_down();
    for (; !script_.empty() && script_.back().at == next_; script_.pop_back()) active_faults_ += script_.back().step;
    for (Cycle& cycle : cycles_) {
      if (cycle.next != next_) continue;
      cycle.is_down = !cycle.is_down;
      active_faults_ += cycle.is_down ? 1 : -1;
      cycle.draw_next();
    }
    if (was_down && !is_down()) last_recovery_ = next_;
  }
}

}  // namespace linklab
