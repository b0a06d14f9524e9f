// Means with confidence intervals, and warm-up detection, for the correlated output of one run.
#pragma once

#include <cstddef>
#include <optional>
#include <span>

namespace linklab {

// One slice's contribution to a mean: a sum, and the count or time that it is divided by.
struct Ratio {
  double sum = 0;
  double weight = 0;
};

// An estimated mean or percentile.
struct Estimate {
  double value = 0;
  // The 95% confidence interval. It is absent if the run is too short to give one.
  std::optional<double> low;
  std::optional<double> high;
  double standard_error = 0;
  // The degrees of freedom of the standard error.
  double degrees = 0;
  // The count or time that the estimate is based on.
  double weight = 0;
  // Whether the slices change so slowly that the run holds only a few independent stretches, as under a trend. The
  // interval is then likely to be too narrow.
  bool is_drifting = false;

  bool has_interval() const { return low && high; }
  double half_width() const { return (high.value_or(value) - low.value_or(value)) / 2; }
  Estimate scaled(double factor) const;
};

// The overall ratio of consecutive slices, with an interval by the method of batch means. It is absent if the total
// weight is zero.
std::optional<Estimate> estimate_ratio(std::span<const Ratio> slices);

// How many leading slices are still warming up, by the marginal standard error rule (MSER).
size_t warm_up_slices(std::span<const Ratio> slices);

}  // namespace linklab
