#include "model/trace_cursor.h"

#include <algorithm>
#include <cmath>

namespace linklab {

Time TraceCursor::send(Bits size, Time now) {
  if (chance_time() < now) skip_to(now);
  if (size > unused_) {
    const double further = std::ceil((size - unused_) / DeliveryTrace::kChanceSize);
    advance(further);
    unused_ += DeliveryTrace::kChanceSize * further;
  }
  unused_ = std::clamp(unused_ - size, Bits(), DeliveryTrace::kChanceSize);
  return std::max(chance_time(), now);
}

// A whole number of periods belongs to the cycle that ends then, whose last chances come first.
void TraceCursor::skip_to(Time now) {
  cycle_start_ = trace_.period() * ((now - Time(1)) / trace_.period());
  index_ = std::ranges::lower_bound(trace_.chances, now - cycle_start_) - trace_.chances.begin();
  unused_ = DeliveryTrace::kChanceSize;
}

void TraceCursor::advance(double chances) {
  const size_t count = trace_.chances.size();
  const uint64_t position = index_ + static_cast<uint64_t>(std::min(chances, 0x1p62));
  const uint64_t cycles_left = std::max(kLongestTime - cycle_start_, Time()) / trace_.period() + 1;
  cycle_start_ += trace_.period() * static_cast<int64_t>(std::min(position / count, cycles_left));
  index_ = position % count;
}

}  // namespace linklab
