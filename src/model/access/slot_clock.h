#pragma once

#include <algorithm>

#include <cmath>
#include "core/units.h"

namespace linklab {

// A clock that runs as fast as a link's slots pass. On it, a slot always has the length that it had at the start of the
// run, so contention rules need not know that a change of bandwidth makes slots longer or shorter.
class SlotClock {
 public:
  // From now on, a slot is `ratio` times as long as at the start.
  void set_ratio(double ratio, Time now) {
    origin_ = read(now);
    model_origin_ = now;
    ratio_ = ratio;
  }

  Time model_time_of(Time reading) const {
    if (reading == kNever) return kNever;
    const Time span = std::max(reading - origin_, Time());
    return model_origin_ + (ratio_ == 1 ? span : nearest_time(in_nanos(span) * ratio_));
  }

  // The first reading whose model time is not before that time.
  Time read(Time now) const {
    if (ratio_ == 1) return origin_ + (now - model_origin_);
    return origin_ + Time(static_cast<int64_t>(std::ceil(
                         std::clamp((in_nanos(now - model_origin_) - 0.5) / ratio_, 0.0, in_nanos(kLongestTime)))));
  }

 private:
  Time origin_{};
  Time model_origin_{};
  double ratio_ = 1;
};

}  // namespace linklab
