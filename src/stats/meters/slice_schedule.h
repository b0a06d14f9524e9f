#pragma once

#include <optional>

#include "core/units.h"
#include "stats/meters/slice_sums.h"

namespace linklab {

// The times at which the slices of a run end. They follow from the scenario alone, so that separate processes cut
// their measurements at the same times.
class SliceSchedule {
 public:
  // A fixed warm-up is one slice of its own. The slices after it start with the length `first`, which doubles each
  // time that the meters merge them.
  SliceSchedule(Seconds first, Time warm_up, std::optional<Time> duration)
      : length_(first), origin_(warm_up), duration_(duration), is_in_warm_up_(warm_up > Time()) {}

  Time next_end() {
    if (std::exchange(is_in_warm_up_, false)) return origin_;
    Time end = std::min(origin_ + to_time(length_ * static_cast<double>(++count_)), kLongestTime);
    if (duration_ && to_seconds(*duration_ - end) < length_ / 2) end = *duration_;
    if (count_ == kMaxSlices) {
      count_ /= 2;
      length_ = length_ * 2;
    }
    return end;
  }

 private:
  Seconds length_;
  Time origin_;
  std::optional<Time> duration_;
  bool is_in_warm_up_;
  size_t count_ = 0;
};

}  // namespace linklab
