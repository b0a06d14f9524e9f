#pragma once

#include <bit>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "core/units.h"
#include "stats/estimation/estimate.h"

namespace linklab {

// Counts times in buckets that are at most 1/128 of their value wide, so percentiles are within 0.8%.
// It holds only the range of buckets that it has seen.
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
  // The least and the most that a value in the same bucket can be.
  std::pair<Seconds, Seconds> bucket_around(Seconds value) const;
  // Values are taken as spread evenly over their bucket.
  double count_above(Seconds value) const;
  // For the edge of a bar. A bucket that towers over its neighbours holds one value, which is taken to be the edge's
  // own.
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

// A percentile of consecutive slices, in seconds. Its interval is that of the share above it, carried over
// to the time axis (Woodruff's method), and has no upper end when too little lies beyond.
std::optional<Estimate> estimate_quantile(std::span<const Histogram> slices, const Histogram& all, double share);

}  // namespace linklab
