#include "stats/link_meter.h"

#include <algorithm>

namespace linklab {

void LinkMeter::add_rare_state(double span) {
  if (in_system_ >= limits::kStates) return;
  open_states_.resize(in_system_ + 1);
  open_states_.back() = span;
}

void LinkMeter::close_slice(Time now) {
  // A run that is stopped early may find this link a little ahead of the rest.
  now = std::max(now, since_);
  occupy(now, in_system_, busy_);
  sums.add(LinkSum::kSpan, in_nanos(now - slice_start_));
  sums.close_slice();
  slice_start_ = now;
  const auto highest = std::find_if(open_states_.rbegin(), open_states_.rend(), [](double span) { return span > 0; });
  states_.emplace_back(open_states_.begin(), highest.base());
  std::ranges::fill(open_states_, 0);
}

void LinkMeter::halve() {
  sums.halve();
  merge_neighbours(states_, [](std::vector<double>& into, const std::vector<double>& other) {
    into.resize(std::max(into.size(), other.size()));
    for (size_t state = 0; state < other.size(); ++state) into[state] += other[state];
  });
}

void LinkMeter::forget_slices() {
  sums.forget_slices();
  states_.clear();
}

size_t LinkMeter::states_seen(Window window) const {
  size_t seen = 0;
  for (size_t i = window.first; i < window.last; ++i) seen = std::max(seen, states_[i].size());
  return seen;
}

std::optional<Estimate> LinkMeter::state_share(Window window, size_t state) const {
  std::vector<Ratio> series;
  for (size_t i = window.first; i < window.last; ++i) {
    series.push_back({state < states_[i].size() ? states_[i][state] : 0, sums.at(i, LinkSum::kSpan)});
  }
  return estimate_ratio(series);
}

}  // namespace linklab
