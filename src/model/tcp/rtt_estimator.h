#pragma once

#include <algorithm>

#include "core/units.h"

namespace linklab {

// The smoothed round-trip time and the retransmission timeout of RFC 6298.
class RttEstimator {
 public:
  static constexpr Time kInitialTimeout = std::chrono::seconds(1);
  // As in Linux, this takes the place of the RFC's clock granularity, and there is no further minimum.
  static constexpr Time kMinMargin = std::chrono::milliseconds(200);
  static constexpr Time kMaxTimeout = std::chrono::seconds(120);

  void add(Time sample) {
    const bool is_first = min_ == kNever;
    variation_ = is_first ? sample / 2 : variation_ + (abs(smoothed_ - sample) - variation_) / 4;
    smoothed_ = is_first ? sample : smoothed_ + (sample - smoothed_) / 8;
    min_ = std::min(min_, sample);
    backoffs_ = 0;
  }

  // Doubles the timeout until the next sample.
  void back_off() { backoffs_ = std::min(backoffs_ + 1, 16); }

  bool has_sample() const { return min_ != kNever; }
  Time smoothed() const { return smoothed_; }
  Time min() const { return min_; }

  // A path that is longer than the maximum, as to another planet, still gets a timeout above its round trip.
  Time timeout() const {
    const Time plain =
        has_sample() ? smoothed_ + std::max(4 * std::min(variation_, kLongestTime / 8), kMinMargin) : kInitialTimeout;
    return plain >= kMaxTimeout ? std::min(plain, kLongestTime) : std::min(plain * (1 << backoffs_), kMaxTimeout);
  }

 private:
  Time smoothed_{};
  Time variation_{};
  Time min_ = kNever;
  int backoffs_ = 0;
};

}  // namespace linklab
