#include "stats/estimation/estimate.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "maths/special.h"

namespace linklab {
namespace {

constexpr size_t kBatches = 20;
constexpr size_t kMinBatches = 4;
// At this correlation between neighbours, a hundred slices are worth about five independent ones.
constexpr double kMaxCorrelation = 0.9;

Ratio total_of(std::span<const Ratio> slices) {
  Ratio total;
  for (const Ratio& slice : slices) total = {total.sum + slice.sum, total.weight + slice.weight};
  return total;
}

double residual(const Ratio& part, double mean) { return part.sum - mean * part.weight; }

double lag_one_correlation(std::span<const Ratio> slices, double mean) {
  double squares = 0;
  double products = 0;
  double before = 0;
  for (const Ratio& slice : slices) {
    const double now = residual(slice, mean);
    squares += now * now;
    products += now * before;
    before = now;
  }
  if (squares == 0) return 0;
  // The sample value falls short by about (1 + 3r) / n.
  const double sample = products / squares;
  return std::clamp(sample + (1 + 3 * sample) / static_cast<double>(slices.size()), 0.0, 0.97);
}

// Batch means miss the correlation across batch boundaries. This is the factor by which they understate the variance if
// the slices have a lag-one autocorrelation of r.
double batch_correlation_factor(double r, double slices_per_batch) {
  return 1 / (1 - 2 * r * (1 - std::pow(r, slices_per_batch)) / (slices_per_batch * (1 - r * r)));
}

// Willink's correction of Student's t for the skewness of the mean, which extends the interval towards the long tail.
double skewed(double t, double skew) {
  // Beyond this, the formula is no longer monotonic.
  const double max = 0.12 / std::abs(t);
  const double a = std::clamp(skew / 6, -max, max);
  return std::abs(a) < 1e-6 ? t : (std::cbrt(1 + 6 * a * (t - a)) - 1) / (2 * a);
}

}  // namespace

Estimate Estimate::scaled(double factor) const {
  Estimate result = *this;
  result.value *= factor;
  result.standard_error *= factor;
  if (low) result.low = *low * factor;
  if (high) result.high = *high * factor;
  return result;
}

std::optional<Estimate> estimate_ratio(std::span<const Ratio> slices) {
  const Ratio total = total_of(slices);
  if (total.weight <= 0) return std::nullopt;
  Estimate estimate{.value = total.sum / total.weight, .weight = total.weight};

  const size_t batches = std::min(kBatches, slices.size());
  size_t filled = 0;
  double squares = 0;
  double cubes = 0;
  for (size_t i = 0; i < batches; ++i) {
    const size_t first = i * slices.size() / batches;
    const Ratio batch = total_of(slices.subspan(first, (i + 1) * slices.size() / batches - first));
    filled += batch.weight > 0 ? 1 : 0;
    squares += std::pow(residual(batch, estimate.value), 2);
    cubes += std::pow(residual(batch, estimate.value), 3);
  }
  if (filled < kMinBatches) return estimate;

  const auto degrees = static_cast<double>(filled - 1);
  const double correlation = lag_one_correlation(slices, estimate.value);
  const double factor =
      batch_correlation_factor(correlation, static_cast<double>(slices.size()) / static_cast<double>(batches));
  estimate.standard_error = std::sqrt(squares * factor * (1 + 1 / degrees)) / total.weight;
  estimate.is_drifting = correlation > kMaxCorrelation && estimate.standard_error > 1e-6 * std::abs(estimate.value);
  // Correlated batches are worth fewer independent ones.
  estimate.degrees = std::max(2.0, std::round(degrees / factor));
  const double t = student_critical(estimate.degrees, 0.05);
  // The sample skewness is noisy and biased low. So it is doubled, and it may widen a side of the interval but never
  // narrow one.
  const double skew = squares > 0 ? 2 * cubes / std::pow(squares, 1.5) : 0;
  estimate.low = estimate.value - std::max(t, skewed(t, skew)) * estimate.standard_error;
  estimate.high = estimate.value - std::min(-t, skewed(-t, skew)) * estimate.standard_error;
  return estimate;
}

size_t warm_up_slices(std::span<const Ratio> slices) {
  // Plain MSER also cuts a random burst out of a steady run, which biases the mean. So a cut must lower the squared
  // error by 40%.
  constexpr double kClearGain = 0.6;
  std::vector<double> errors;
  for (size_t cut = 0; cut <= slices.size() / 2; ++cut) {
    const auto kept = slices.subspan(cut);
    const Ratio total = total_of(kept);
    if (total.weight <= 0) break;
    const double mean = total.sum / total.weight;
    double squares = 0;
    for (const Ratio& slice : kept) squares += std::pow(residual(slice, mean), 2);
    // The second term keeps rounding noise in a constant series from counting.
    errors.push_back(squares / (total.weight * total.weight) + 1e-18 * mean * mean);
  }
  if (errors.empty()) return 0;
  const auto best = std::ranges::min_element(errors);
  return *best < kClearGain * errors.front() ? best - errors.begin() : 0;
}

}  // namespace linklab
