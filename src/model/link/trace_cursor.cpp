#include "model/link/trace_cursor.h"

#include <algorithm>
#include <cmath>

namespace linklab {

Time TraceCursor::send(Bits size, Time now) {
  if (size > unused_) {
    const double further = std::ceil((size - unused_) / DeliveryTrace::kOpportunitySize);
    advance(further);
    unused_ += DeliveryTrace::kOpportunitySize * further;
  }
  unused_ = std::clamp(unused_ - size, Bits(), DeliveryTrace::kOpportunitySize);
  return std::max(opportunity_time(), now);
}

void TraceCursor::skip_past(Time now) {
  cycle_start_ = trace_.period() * (now / trace_.period());
  index_ = std::ranges::upper_bound(trace_.opportunities, now - cycle_start_) - trace_.opportunities.begin();
  unused_ = DeliveryTrace::kOpportunitySize;
}

void TraceCursor::advance(double opportunities) {
  const size_t count = trace_.opportunities.size();
  const uint64_t position = index_ + static_cast<uint64_t>(std::min(opportunities, 0x1p62));
  const uint64_t cycles_left = std::max(kLongestTime - cycle_start_, Time()) / trace_.period() + 1;
  cycle_start_ += trace_.period() * static_cast<int64_t>(std::min(position / count, cycles_left));
  index_ = position % count;
}

}  // namespace linklab
