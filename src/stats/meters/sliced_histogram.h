#pragma once

#include <span>
#include <vector>

#include <utility>
#include "stats/estimation/histogram.h"
#include "stats/meters/slice_sums.h"

namespace linklab {

// Keeps one histogram for every `stride` slices of a run.
class SlicedHistogram {
 public:
  explicit SlicedHistogram(size_t stride) : stride_(stride) {}

  void add(Time value) { open_.add(value); }
  void add(const Histogram& values) { open_.merge(values); }

  // Returns what has been added since the previous call. It stays in the open slice too.
  Histogram take_increment() {
    Histogram increment;
    increment.merge(open_);
    taken_.merge(open_);
    open_.clear();
    return increment;
  }

  void close_slice(bool is_last) {
    if (++slices_ % stride_ != 0 && !is_last) return;
    closed_.emplace_back(std::exchange(taken_, {})).merge(open_);
    open_.clear();
  }

  void halve() {
    slices_ /= 2;
    merge_neighbours(closed_, [](Histogram& into, const Histogram& other) { into.merge(other); });
  }

  void forget_slices() {
    slices_ = 0;
    closed_.clear();
    taken_.clear();
    open_.clear();
  }

  // The histograms from that slice on.
  std::span<const Histogram> from(size_t slice) const {
    return std::span(closed_).subspan(std::min((slice + stride_ - 1) / stride_, closed_.size()));
  }

 private:
  size_t stride_;
  size_t slices_ = 0;
  Histogram open_;
  Histogram taken_;
  std::vector<Histogram> closed_;
};

}  // namespace linklab
