#include "stats/meters/flow_meter.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace linklab {

uint64_t FlowCounts::all_dropped() const { return std::reduce(dropped.begin(), dropped.end()); }

void FlowMeter::close_slice(Time span, bool is_last) {
  sums.add(FlowSum::kSpan, in_nanos(span));
  sums.add(FlowSum::kSent, static_cast<double>(counts.sent - std::exchange(sent_in_closed_slices_, counts.sent)));
  sums.close_slice();
  if (++slices_ % stride_ != 0 && !is_last) return;
  delays_.emplace_back().merge(open_delays_);
  open_delays_.clear();
}

void FlowMeter::halve() {
  sums.halve();
  slices_ /= 2;
  merge_neighbours(delays_, [](Histogram& into, const Histogram& other) { into.merge(other); });
}

void FlowMeter::forget_slices() {
  sums.forget_slices();
  slices_ = 0;
  delays_.clear();
  open_delays_.clear();
}

std::span<const Histogram> FlowMeter::delays_from(size_t slice) const {
  return std::span(delays_).subspan(std::min((slice + stride_ - 1) / stride_, delays_.size()));
}

}  // namespace linklab
