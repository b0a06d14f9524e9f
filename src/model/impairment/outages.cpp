#include "model/impairment/outages.h"

#include <algorithm>

namespace linklab {

Outages::Outages(const OutageSchedule& faults, const Random& stream) {
  for (const auto& [from, until] : faults.scripted) script_.insert(script_.end(), {{from, 1}, {until, -1}});
  std::ranges::sort(script_, std::greater<>(), &Change::at);
  for (const OutageSchedule::Recurring& means : faults.recurring)
    cycles_.emplace_back(Cycle{means, stream.branch(cycles_.size())}).draw_next();
  find_next();
}

void Outages::find_next() {
  next_ = script_.empty() ? kNever : script_.back().at;
  for (const Cycle& cycle : cycles_) next_ = std::min(next_, cycle.next);
}

void Outages::advance(Time now) {
  // A cycle forgets its state within a few rounds, so over a long gap only the last ones need be drawn.
  for (Cycle& cycle : cycles_)
    cycle.next = std::max(cycle.next, now - to_time((cycle.means.mean_up + cycle.means.mean_down) * 50));
  find_next();
  for (; next_ <= now; find_next()) {
    const bool was_down = is_down();
    for (; !script_.empty() && script_.back().at == next_; script_.pop_back()) holding_ += script_.back().step;
    for (Cycle& cycle : cycles_) {
      if (cycle.next != next_) continue;
      cycle.holds = !cycle.holds;
      holding_ += cycle.holds ? 1 : -1;
      cycle.draw_next();
    }
    if (was_down && !is_down()) last_return_ = next_;
  }
}

}  // namespace linklab
