#include "stats/meters/link_meter.h"

#include <algorithm>

namespace linklab {

void StateTimes::add_rare(double span) {
  if (count_ >= limits::kStates) return;
  open_.resize(count_ + 1);
  open_.back() = span;
}

double StateTimes::close_slice(Time now) {
  const double area = set(now, count_);
  const auto highest = std::find_if(open_.rbegin(), open_.rend(), [](double span) { return span > 0; });
  slices_.emplace_back(open_.begin(), highest.base());
  std::ranges::fill(open_, 0);
  return area;
}

void StateTimes::halve() {
  merge_neighbours(slices_, [](std::vector<double>& into, const std::vector<double>& other) {
    into.resize(std::max(into.size(), other.size()));
    for (size_t count = 0; count < other.size(); ++count) into[count] += other[count];
  });
}

size_t StateTimes::seen(Window window) const {
  size_t max = 0;
  for (size_t i = window.first; i < window.last; ++i) max = std::max(max, slices_[i].size());
  return max;
}

void LinkMeter::sample_before(Time now) {
  for (; next_sample_ < now; next_sample_ += step_) timeline_.push_back(states.count());
}

void LinkMeter::close_slice(Time now) {
  // A run that is stopped early may find this link a little ahead of the rest.
  now = std::max({now, states.since(), backlog.since()});
  sample_before(now + Time(1));
  sums.add(LinkSum::kBusy, in_nanos(now - states.since()) * busy_);
  sums.add(LinkSum::kInSystem, states.close_slice(now));
  if (is_contended) sums.add(LinkSum::kBacklog, backlog.close_slice(now));
  const uint64_t ages = present_ * now.count() - entry_times_;
  sums.add(LinkSum::kAgeGrowth, static_cast<double>(static_cast<int64_t>(ages - std::exchange(ages_, ages))));
  sums.add(LinkSum::kSpan, in_nanos(now - std::exchange(slice_start_, now)));
  sums.close_slice();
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
