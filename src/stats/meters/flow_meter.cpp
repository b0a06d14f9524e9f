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
  delays_.close_slice(is_last);
  completions_.close_slice(is_last);
}

void FlowMeter::halve() {
  sums.halve();
  delays_.halve();
  completions_.halve();
}

void FlowMeter::forget_slices() {
  sums.forget_slices();
  delays_.forget_slices();
  completions_.forget_slices();
}

}  // namespace linklab
