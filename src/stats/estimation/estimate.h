#pragma once

#include <cstddef>
#include <optional>
#include <span>

namespace linklab {

// One slice of a run's share in a mean: a sum, and the count or time that it is divided by.
struct Ratio {
  double sum = 0;
  double weight = 0;
};

struct Estimate {
  double value = 0;
  // The 95% interval. It is absent when the run cannot support one.
  std::optional<double> low;
  std::optional<double> high;
  double standard_error = 0;
  double degrees = 0;
  // The count or time that it rests on.
  double weight = 0;

  bool has_interval() const { return low && high; }
  double half_width() const { return (high.value_or(value) - low.value_or(value)) / 2; }
  Estimate scaled(double factor) const;
};

// The overall ratio of consecutive slices, with an interval that allows for their correlation.
// There is none if nothing was weighed.
std::optional<Estimate> estimate_ratio(std::span<const Ratio> slices);

// How many leading slices are still warming up, by the marginal standard error rule (MSER).
size_t warm_up_slices(std::span<const Ratio> slices);

}  // namespace linklab
