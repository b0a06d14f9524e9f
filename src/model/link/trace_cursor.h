#pragma once

#include "scenario/formats/trace/delivery_trace.h"

namespace linklab {

// Tracks how far a link has used up the delivery opportunities of its trace.
class TraceCursor {
 public:
  explicit TraceCursor(const DeliveryTrace& trace) : trace_(trace) {}

  // A packet has found the link idle. As in Mahimahi, the opportunities up to and at this instant are lost.
  void skip_past(Time now);
  // `size` includes the overhead. Returns when the last bit of a packet leaves, if it is ready now and the packet
  // before it has left.
  Time send(Bits size, Time now);

 private:
  Time opportunity_time() const { return cycle_start_ + trace_.opportunities[index_]; }
  void advance(double opportunities);

  const DeliveryTrace& trace_;
  Time cycle_start_{};
  size_t index_ = 0;
  Bits unused_ = DeliveryTrace::kOpportunitySize;
};

}  // namespace linklab
