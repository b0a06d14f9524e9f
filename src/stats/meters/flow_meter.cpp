#include "stats/meters/flow_meter.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace linklab {

uint64_t FlowCounts::all_dropped() const { return std::reduce(dropped.begin(), dropped.end()); }

void FlowCounts::add_difference(const FlowCounts& later, const FlowCounts& earlier) {
  for (uint64_t FlowCounts::*count :
       {&FlowCounts::sent, &FlowCounts::delivered, &FlowCounts::retransmissions, &FlowCounts::duplicates,
        &FlowCounts::marked, &FlowCounts::reordered, &FlowCounts::messages, &FlowCounts::completed_messages})
    this->*count += later.*count - earlier.*count;
  for (size_t reason = 0; reason < dropped.size(); ++reason)
    dropped[reason] += later.dropped[reason] - earlier.dropped[reason];
  inherited += later.in_flight() - in_flight();
}

FlowIncrement FlowMeter::take_increment() {
  return {std::exchange(taken_counts_, counts), counts, sums.take_increment(), delays_.take_increment(),
          completions_.take_increment()};
}

void FlowMeter::add_increment(const FlowIncrement& increment) {
  counts.add_difference(increment.after, increment.before);
  sums.add_all(increment.sums);
  delays_.add(increment.delays);
  completions_.add(increment.completions);
}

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
