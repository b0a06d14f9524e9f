#pragma once

#include <bit>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "core/units.h"
#include "stats/estimation/estimate.h"

namespace linklab {

// A histogram of non-negative times. Each bucket is at most 1/128 of its value wide, so percentiles are accurate to
// 0.8%. It stores only the range of buckets that has been used.
class Histogram {
 public:
  void add(Time value) {
    const size_t bucket = bucket_of(value);
    if (bucket - first_ >= counts_.size()) cover(bucket, bucket + 1);
    ++counts_[bucket - first_];
    min_ = std::min(min_, value);
    max_ = std::max(max_, value);
  }
  void merge(const Histogram& other);
  // Keeps the buckets, so that the next slice need not allocate them.
  void clear();

  double count() const;
  Seconds min() const { return to_seconds(min_); }
  Seconds max() const { return to_seconds(max_); }
  Seconds quantile(double share) const;
  // The smallest and largest value that the same bucket can hold.
  std::pair<Seconds, Seconds> bucket_around(Seconds value) const;
  // It assumes that values are spread evenly over their bucket.
  double count_above(Seconds value) const;
  // The same, for the edge of a bar in a chart. A bucket with far more values than its neighbours is assumed to hold
  // one repeated value, equal to the edge.
  double count_above_edge(Seconds edge) const;

 private:
  static constexpr int kFractionBits = 7;

  static size_t bucket_of(Time value) {
    const auto nanos = static_cast<uint64_t>(value.count());
    const int shift = 63 - kFractionBits - std::countl_zero(nanos | 1U << kFractionBits);
    return (static_cast<size_t>(shift) << kFractionBits) + (nanos >> shift);
  }
  static double start_of(size_t bucket);
  void cover(size_t from, size_t to);

  size_t first_ = 0;
  std::vector<uint64_t> counts_;
  Time min_ = kNever;
  Time max_{};
};

Histogram merged(std::span<const Histogram> slices);

// Estimates a percentile over consecutive slices, in seconds. The interval for the share of values above it is mapped
// to the time axis (Woodruff's method). It has no upper end if too few values lie above, or if they lie in too few
// slices.
std::optional<Estimate> estimate_quantile(std::span<const Histogram> slices, const Histogram& all, double share);

}  // namespace linklab
