#pragma once

#include "scenario/formats/delivery_trace.h"

namespace linklab {

// How far a link has used up the chances of its trace.
class TraceCursor {
 public:
  explicit TraceCursor(const DeliveryTrace& trace) : trace_(trace) {}

  // A packet has found the link idle. As in Mahimahi, the chances up to and at this instant are gone.
  void skip_past(Time now);
  // When the last bit leaves of a packet that is ready now, after the one before it has left.
  Time send(Bits size, Time now);

 private:
  Time chance_time() const { return cycle_start_ + trace_.chances[index_]; }
  void advance(double chances);

  const DeliveryTrace& trace_;
  Time cycle_start_{};
  size_t index_ = 0;
  Bits unused_ = DeliveryTrace::kChanceSize;
};

}  // namespace linklab
