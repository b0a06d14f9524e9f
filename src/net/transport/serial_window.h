#pragma once

#include <algorithm>
#include <deque>

#include <utility>
#include "core/units.h"

namespace linklab {

// Follows the serial numbers of the datagrams that arrive over one path. The numbers may wrap around.
class SerialWindow {
 public:
  // A datagram that comes this long after a later one has already been counted as lost (RFC 7680's waiting time).
  static constexpr Time kLongestReordering = std::chrono::milliseconds(200);

  enum class Arrival { kInOrder, kReordered, kDuplicateOrTooLate };

  Arrival accept(uint32_t serial, Time now) {
    // Nothing is known of the datagrams before the first, so any of them may still come.
    if (!std::exchange(has_begun_, true)) next_ = serial - kMaxGap;
    while (!gaps_.empty() && now - gaps_.front().since > kLongestReordering) gaps_.pop_front();
    if (const uint32_t ahead = serial - next_; ahead <= kMaxGap) {
      if (ahead > 0) gaps_.push_back({next_, ahead, now});
      next_ = serial + 1;
      return Arrival::kInOrder;
    }
    const auto gap = std::ranges::find_if(gaps_, [&](const Gap& one) { return serial - one.first < one.length; });
    if (gap == gaps_.end()) return Arrival::kDuplicateOrTooLate;
    const uint32_t before = serial - gap->first;
    const Gap after{serial + 1, gap->length - before - 1, gap->since};
    gap->length = before;
    if (after.length > 0) gaps_.insert(gap + 1, after);
    return Arrival::kReordered;
  }

 private:
  static constexpr uint32_t kMaxGap = 1U << 30;

  struct Gap {
    uint32_t first = 0;
    uint32_t length = 0;
    Time since{};
  };

  bool has_begun_ = false;
  uint32_t next_ = 0;
  std::deque<Gap> gaps_;
};

}  // namespace linklab
