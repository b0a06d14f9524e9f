#pragma once

#include <algorithm>
#include <cmath>

#include <optional>
#include "scenario/spec/token_bucket_spec.h"

namespace linklab {

// The tokens of a shaper or a policer. The bucket is full at the start.
class TokenBucket {
 public:
  // The first time, from now on, at which a packet of that size has its tokens. The bucket must be able to hold them.
  Time ready_at(const TokenBucketSpec& spec, Bits size, Time now) const {
    const Bits needed = spec.allows_debt ? Bits() : size + spec.overhead;
    const Bits lacking = needed - (spec.burst - missing_at(spec, now));
    // A shortfall of under half a nanosecond is rounding. It is made up for by later packets.
    return now + to_time(std::max(lacking, Bits()) / spec.rate);
  }

  // Takes the packet's tokens and returns true, if they are there.
  bool take(const TokenBucketSpec& spec, Bits size, Time now) {
    if (!spec.can_pass(size) || ready_at(spec, size, now) > now) return false;
    missing_ = missing_at(spec, now) + size + spec.overhead;
    updated_ = now;
    return true;
  }

  // The bucket keeps its tokens through a change, as far as they fit. A new bucket is full.
  void change(const std::optional<TokenBucketSpec>& before, const std::optional<TokenBucketSpec>& after, Time now) {
    if (before == after) return;
    missing_ = before && after ? std::max(after->burst - before->burst + missing_at(*before, now), Bits()) : Bits();
    updated_ = now;
  }

 private:
  Bits missing_at(const TokenBucketSpec& spec, Time now) const {
    return std::max(missing_ - Bits(spec.rate.value * to_seconds(now - updated_).value), Bits());
  }

  // How far the bucket was from full when a packet last took tokens.
  Bits missing_;
  Time updated_{};
};

}  // namespace linklab
