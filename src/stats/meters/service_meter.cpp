#include "stats/meters/service_meter.h"

#include <algorithm>

#include "core/limits.h"

namespace linklab {

void ServiceMeter::catch_up(Time now) {
  const Time span = std::max(now - since_, Time());
  since_ += span;
  sums.add(ServiceSum::kSpan, in_nanos(span));
  if (is_available_) sums.add(ServiceSum::kAvailable, in_nanos(span));
  if (is_split_) split_time_ += span;
}

void ServiceMeter::set_state(Time now, bool is_available, bool is_split) {
  catch_up(now);
  is_split_ = is_split;
  if (std::exchange(is_available_, is_available) == is_available) return;
  if (!is_available) {
    if (++counts.outages <= kMaxOutages) outages_.push_back({now});
  } else if (counts.outages <= kMaxOutages) {
    outages_.back().until = now;
  }
}

void ServiceMeter::crashed(Time now) {
  ++counts.crashes;
  if (crashes_.size() < limits::kPacketsInFlight) crashes_.push_back(now);
}

// A message that was already in flight at a crash does not show that the service has recovered.
void ServiceMeter::delivered(Time forwarded, Time now) {
  const auto later = std::ranges::upper_bound(crashes_, forwarded);
  for (auto crash = crashes_.begin(); crash != later; ++crash) {
    sums.add(ServiceSum::kFailovers);
    sums.add(ServiceSum::kFailoverTime, in_nanos(now - *crash));
  }
  crashes_.erase(crashes_.begin(), later);
}

void ServiceMeter::close_slice(Time now) {
  catch_up(now);
  sums.close_slice();
}

}  // namespace linklab
