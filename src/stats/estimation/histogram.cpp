#include "stats/estimation/histogram.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace linklab {

double Histogram::start_of(size_t bucket) {
  const size_t shift = std::max<size_t>(bucket >> kFractionBits, 1) - 1;
  return std::ldexp(static_cast<double>(bucket - (shift << kFractionBits)), static_cast<int>(shift));
}

void Histogram::cover(size_t from, size_t to) {
  constexpr size_t kStep = 1 << kFractionBits;
  from -= from % kStep;
  if (counts_.empty()) first_ = from;
  if (from < first_) {
    counts_.insert(counts_.begin(), first_ - from, 0);
    first_ = from;
  }
  counts_.resize(std::max(counts_.size(), (to - first_ + kStep - 1) / kStep * kStep));
}

void Histogram::merge(const Histogram& other) {
  if (other.min_ == kNever) return;
  const size_t from = bucket_of(other.min_);
  const size_t to = bucket_of(other.max_) + 1;
  cover(from, to);
  for (size_t bucket = from; bucket < to; ++bucket) counts_[bucket - first_] += other.counts_[bucket - other.first_];
  min_ = std::min(min_, other.min_);
  max_ = std::max(max_, other.max_);
}

void Histogram::clear() {
  if (min_ == kNever) return;
  std::ranges::fill(counts_, 0);
  min_ = kNever;
  max_ = {};
}

double Histogram::count() const { return static_cast<double>(std::reduce(counts_.begin(), counts_.end())); }

Seconds Histogram::quantile(double share) const {
  double left = std::clamp(share, 0.0, 1.0) * count();
  for (size_t i = 0; i < counts_.size(); ++i) {
    const auto here = static_cast<double>(counts_[i]);
    if (here > 0 && left <= here) {
      const double low = std::max(start_of(first_ + i), in_nanos(min_));
      const double high = std::min(start_of(first_ + i + 1) - 1, in_nanos(max_));
      return Seconds((low + (high - low) * left / here) / 1e9);
    }
    left -= here;
  }
  return max();
}

std::pair<Seconds, Seconds> Histogram::bucket_around(Seconds value) const {
  const size_t bucket = bucket_of(to_time(value));
  return {std::max(Seconds(start_of(bucket) / 1e9), min()), std::min(Seconds((start_of(bucket + 1) - 1) / 1e9), max())};
}

double Histogram::count_above(Seconds value) const {
  const Time time = to_time(value);
  if (time >= max_) return 0;
  if (time < min_) return count();
  const size_t bucket = bucket_of(time);
  const auto here = counts_.begin() + static_cast<ptrdiff_t>(bucket - first_);
  const double share_above = (start_of(bucket + 1) - 1 - in_nanos(time)) / (start_of(bucket + 1) - start_of(bucket));
  return static_cast<double>(std::reduce(here + 1, counts_.end())) + static_cast<double>(*here) * share_above;
}

double Histogram::count_above_edge(Seconds edge) const {
  const size_t index = bucket_of(to_time(edge)) - first_;
  const auto count_at = [&](size_t at) { return at < counts_.size() ? counts_[at] : 0; };
  const bool is_one_value = count_at(index) > 4 * (count_at(index - 1) + count_at(index + 1));
  if (!is_one_value || edge < min() * (1 - 1e-9)) return count_above(edge);
  return static_cast<double>(std::reduce(counts_.begin() + static_cast<ptrdiff_t>(index) + 1, counts_.end()));
}

Histogram merged(std::span<const Histogram> slices) {
  Histogram all;
  for (const Histogram& slice : slices) all.merge(slice);
  return all;
}

std::optional<Estimate> estimate_quantile(std::span<const Histogram> slices, const Histogram& all, double share) {
  const Seconds value = all.quantile(share);
  std::vector<Ratio> above;
  for (const Histogram& slice : slices) above.push_back({slice.count_above(value), slice.count()});
  const std::optional<Estimate> tail = estimate_ratio(above);
  if (!tail) return std::nullopt;
  Estimate estimate{
      .value = value.value, .degrees = tail->degrees, .weight = tail->weight, .is_drifting = tail->is_drifting};
  if (!tail->has_interval()) return estimate;

  const double spread = tail->half_width();
  // The histogram cannot resolve values within a bucket, so the interval extends to the bucket's edges.
  const Seconds low = all.quantile(share - spread);
  const Seconds high = all.quantile(share + spread);
  estimate.low = all.bucket_around(low).first.value;
  constexpr double kMinBeyond = 5;
  // Values above the percentile that all come from a few long queues say little about the next such queue.
  const auto clusters = std::ranges::count_if(above, [](const Ratio& slice) { return slice.sum > 0; });
  const auto filled = std::ranges::count_if(above, [](const Ratio& slice) { return slice.weight > 0; });
  const bool is_clustered = clusters > 0 && clusters < filled / 8;
  const bool beyond_sample = share + spread >= 1 || (1 - share) * tail->weight < kMinBeyond || is_clustered;
  if (beyond_sample && all.max() > all.min()) return estimate;
  estimate.high = all.bucket_around(high).second.value;
  if (spread > 0) estimate.standard_error = (high - low).value / 2 * tail->standard_error / spread;
  return estimate;
}

}  // namespace linklab
