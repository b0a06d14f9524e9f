#pragma once

#include "core/units.h"

namespace linklab {

// A token bucket, which shapes or polices a link's traffic. A token stands for one bit.
struct TokenBucketSpec {
  Bandwidth rate;
  Bits burst;
  // What each packet is charged beyond its size.
  Bits overhead;
  // As in htb, a packet may go whenever the bucket is not in debt, whatever its size.
  bool allows_debt = false;

  bool can_pass(Bits size) const { return allows_debt || size + overhead <= burst; }
  bool operator==(const TokenBucketSpec&) const = default;
};

}  // namespace linklab
