#include "stats/meters/increment_meters.h"

#include <algorithm>

namespace linklab {

IncrementMeters::IncrementMeters(size_t senders, size_t links, Time first_slice)
    : meters_(std::vector<uint32_t>(senders), links, 0, false), slice_length_(std::max(first_slice, Time(1))) {}

void IncrementMeters::add(const RunIncrement& increment) {
  time_ += increment.span;
  meters_.add_increment(increment, time_);
  if (until_slice_ends() > Time()) return;
  const size_t before = meters_.slices();
  meters_.close_slice(time_, false);
  // Neighbours have been merged. The new slices match them, even if the increments were longer than asked for.
  if (meters_.slices() < before) slice_length_ = (time_ - meters_.edge(0)) / static_cast<int64_t>(meters_.slices());
}

void IncrementMeters::forget_slices() {
  meters_.close_slice(time_, true);
  meters_.forget_slices();
}

std::unique_ptr<RunMeters> IncrementMeters::closed() const {
  auto copy = std::make_unique<RunMeters>(meters_);
  copy->close_slice(time_, true);
  return copy;
}

}  // namespace linklab
