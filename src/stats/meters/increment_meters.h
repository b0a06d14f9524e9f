#pragma once

#include <memory>

#include "stats/meters/run_meters.h"

namespace linklab {

// Meters that are filled from the increments of a run's own meters, and cut into slices of their own. Their time
// counts only the increments that they get, so the stretches of a recurring phase join up.
class IncrementMeters {
 public:
  IncrementMeters(size_t senders, size_t links, Time first_slice);

  // A slice ends with the first increment that fills it.
  void add(const RunIncrement& increment);
  Time time() const { return time_; }
  Time until_slice_ends() const { return meters_.edge(meters_.slices()) + slice_length_ - time_; }
  // Leaves all that came so far out of the estimates, as at the end of a fixed warm-up.
  void forget_slices();
  // Returns a copy with its last slice closed, from which estimates can be made.
  std::unique_ptr<RunMeters> closed() const;

 private:
  RunMeters meters_;
  Time time_{};
  Time slice_length_;
};

}  // namespace linklab
