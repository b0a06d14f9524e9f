#include "stats/meters/link_meter.h"

#include <algorithm>

namespace linklab {

void StateTimes::add_rare(double span) {
  if (count_ >= limits::kStates) return;
  open_.resize(count_ + 1);
  open_.back() = span;
}

std::vector<double> StateTimes::take_increment() {
  const auto highest = std::find_if(open_.rbegin(), open_.rend(), [](double span) { return span > 0; });
  std::vector<double> increment(open_.begin(), highest.base());
  taken_.resize(std::max(taken_.size(), increment.size()));
  for (size_t count = 0; count < increment.size(); ++count) taken_[count] += std::exchange(open_[count], 0);
  return increment;
}

void StateTimes::close_slice() {
  take_increment();
  slices_.push_back(std::exchange(taken_, {}));
}

void StateTimes::halve() {
  merge_neighbours(slices_, [](std::vector<double>& into, const std::vector<double>& other) {
    into.resize(std::max(into.size(), other.size()));
    for (size_t count = 0; count < other.size(); ++count) into[count] += other[count];
  });
}

void StateTimes::add_slice(std::span<const double> times, double span) {
  open_.resize(std::max(open_.size(), times.size()));
  for (size_t count = 1; count < times.size(); ++count) open_[count] += times[count];
  since_ += nearest_time(span - (times.empty() ? 0 : times.front()));
}

size_t StateTimes::seen(Window window) const {
  size_t max = 0;
  for (size_t i = window.first; i < window.last; ++i) max = std::max(max, slices_[i].size());
  return max;
}

void LinkMeter::sample_before(Time now) {
  for (; next_sample_ < now; next_sample_ += step_) timeline_.push_back(states.count());
}

void LinkMeter::add_integrals_until(Time now) {
  // A run that is stopped early may find this link a little ahead of the rest.
  now = std::max({now, states.since(), backlog.since()});
  sample_before(now + Time(1));
  sums.add(LinkSum::kBusy, in_nanos(now - states.since()) * busy_);
  sums.add(LinkSum::kInSystem, states.set(now, states.count()));
  if (is_contended) sums.add(LinkSum::kBacklog, backlog.set(now, backlog.count()));
  const uint64_t ages = present_ * now.count() - entry_times_;
  sums.add(LinkSum::kAgeGrowth, static_cast<double>(static_cast<int64_t>(ages - std::exchange(ages_, ages))));
  sums.add(LinkSum::kSpan, in_nanos(now - std::exchange(integrated_until_, now)));
}

void LinkMeter::close_slice(Time now) {
  add_integrals_until(now);
  states.close_slice();
  if (is_contended) backlog.close_slice();
  sums.close_slice();
}

LinkIncrement LinkMeter::take_increment(Time now) {
  add_integrals_until(now);
  return {.sums = sums.take_increment(),
          .states = states.take_increment(),
          .backlog = backlog.take_increment(),
          .longest_delay = longest_delay_,
          .in_system = states.count()};
}

std::optional<LinkIncrement> LinkMeter::hand_over(Time now) {
  LinkIncrement increment = take_increment(now);
  increment.timeline = std::exchange(timeline_, {});
  close_slice(now);
  forget_slices();
  const auto is_nonzero = [](double sum) { return sum != 0; };
  const bool was_used = !increment.timeline.empty() || std::ranges::count_if(increment.sums, is_nonzero) >
                                                           (is_nonzero(increment.sum(LinkSum::kSpan)) ? 1 : 0);
  return was_used ? std::optional(std::move(increment)) : std::nullopt;
}

// The span is left out, because this meter measures its own when the slice closes.
void LinkMeter::add_increment(const LinkIncrement& increment) {
  const double span = increment.sum(LinkSum::kSpan);
  sums.add_all(increment.sums);
  sums.add(LinkSum::kSpan, -span);
  states.add_slice(increment.states, span);
  if (is_contended) backlog.add_slice(increment.backlog, span);
  timeline_.insert(timeline_.end(), increment.timeline.begin(), increment.timeline.end());
  longest_delay_ = std::max(longest_delay_, increment.longest_delay);
}

void LinkMeter::halve() {
  sums.halve();
  states.halve();
  backlog.halve();
}

void LinkMeter::forget_slices() {
  sums.forget_slices();
  states.forget_slices();
  backlog.forget_slices();
}

std::optional<Estimate> LinkMeter::share_of_time(const StateTimes& times, Window window, size_t count) const {
  std::vector<Ratio> series;
  for (size_t i = window.first; i < window.last; ++i)
    series.push_back({times.time_at(i, count), sums.at(i, LinkSum::kSpan)});
  return estimate_ratio(series);
}

}  // namespace linklab
