// Keeps sums for consecutive slices of a run's time, from which confidence intervals are estimated.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <vector>

#include <span>
#include <utility>
#include "stats/estimation/estimate.h"

namespace linklab {

// A run is cut into at most this many slices of equal length. When the limit is reached, neighbours are merged, so
// memory does not grow with the run.
inline constexpr size_t kMaxSlices = 128;

// The slices from `first` up to but not including `last`.
struct Window {
  size_t first = 0;
  size_t last = 0;
};

template <class Slice, class Merge>
void merge_neighbours(std::vector<Slice>& slices, Merge merge) {
  for (size_t i = 0; i < slices.size(); i += 2) {
    merge(slices[i], slices[i + 1]);
    if (i > 0) slices[i / 2] = std::move(slices[i]);
  }
  slices.resize(slices.size() / 2);
}

// Sums for each slice of a run, one for each value of the enumeration Field, which ends with kCount.
template <class Field>
class SliceSums {
 public:
  void add(Field field, double amount = 1) { open_[index(field)] += amount; }

  // These two move the sums of the open slice from one process to another.
  std::vector<double> take_open() {
    const Sums taken = std::exchange(open_, {});
    return {taken.begin(), taken.end()};
  }
  void add_all(std::span<const double> amounts) {
    for (size_t i = 0; i < std::min(amounts.size(), open_.size()); ++i) open_[i] += amounts[i];
  }

  // Returns what has been added since the previous call. It stays in the open slice too.
  std::vector<double> take_increment() {
    for (size_t i = 0; i < open_.size(); ++i) taken_[i] += open_[i];
    return take_open();
  }

  void close_slice() {
    add_all(std::exchange(taken_, {}));
    slices_.push_back(std::exchange(open_, {}));
  }
  void halve() {
    merge_neighbours(slices_, [](Sums& into, const Sums& other) {
      for (size_t i = 0; i < into.size(); ++i) into[i] += other[i];
    });
  }
  void forget_slices() { slices_.clear(); }

  std::vector<Ratio> series(Window window, Field sum, Field weight) const {
    std::vector<Ratio> ratios;
    for (size_t i = window.first; i < window.last; ++i) ratios.push_back({at(i, sum), at(i, weight)});
    return ratios;
  }
  std::optional<Estimate> ratio(Window window, Field sum, Field weight) const {
    return estimate_ratio(series(window, sum, weight));
  }
  double total(Window window, Field field) const {
    double sum = 0;
    for (size_t i = window.first; i < window.last; ++i) sum += at(i, field);
    return sum;
  }
  double at(size_t slice, Field field) const { return slices_[slice][index(field)]; }

 private:
  using Sums = std::array<double, static_cast<size_t>(Field::kCount)>;
  static constexpr size_t index(Field field) { return static_cast<size_t>(field); }

  Sums open_{};
  std::vector<Sums> slices_;
  Sums taken_{};
};

}  // namespace linklab
