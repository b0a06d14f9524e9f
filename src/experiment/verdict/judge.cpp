#include "experiment/verdict/judge.h"

#include <algorithm>

#include <cmath>

#include "maths/special.h"

namespace linklab {
namespace {

// The manual promises a false `differs` in at most 1 run in 100. The lower rate here leaves a margin, since batch means
// are only approximately normal.
constexpr double kFalseAlarmRate = 0.002;
constexpr double kMaxRelativeHalfWidth = 0.2;

bool is_share(Scale scale) {
  switch (scale) {
    case Scale::kTime:
    case Scale::kRate:
    case Scale::kNumber:
      return false;
    case Scale::kShareOfPackets:
    case Scale::kShareOfTime:
    case Scale::kAvailability:
      return true;
  }
  return false;
}

// A run that happened to have few long queues has both a low mean and a small standard error. So the error is scaled up
// to what it would be at the predicted level.
double skew_allowance(const MetricComparison& comparison, double measured, double predicted) {
  double ratio = predicted / measured;
  if (is_share(comparison.scale) && measured < 1) ratio = std::max(ratio, (1 - predicted) / (1 - measured));
  return std::pow(std::clamp(ratio, 1.0, 2.0), 2);
}

// If an event was never seen, the run still supports a 95% upper bound of about 3/n (the rule of three).
void bound_unseen(Estimate& share) {
  const double bound = -std::expm1(std::log(0.05) / share.weight);
  if (share.value == 0) share = {0, 0, bound, 0, share.degrees, share.weight};
  if (share.value == 1) share = {1, 1 - bound, 1, 0, share.degrees, share.weight};
}

}  // namespace

std::string name_of(Verdict verdict) {
  switch (verdict) {
    case Verdict::kAgrees:
      return "agrees";
    case Verdict::kApproximate:
      return "approximate";
    case Verdict::kNoModel:
      return "no_model";
    case Verdict::kInconclusive:
      return "inconclusive";
    case Verdict::kDiffers:
      return "differs";
    case Verdict::kUnstable:
      return "unstable";
    case Verdict::kDistorted:
      return "distorted";
  }
  return "";
}

bool is_too_wide(const Estimate& estimate) {
  return !estimate.has_interval() || estimate.half_width() > kMaxRelativeHalfWidth * estimate.value;
}

Verdict judge_metric(const MetricComparison& comparison, double significance, const MinSampleSize& min_sample) {
  if (!comparison.stable) return Verdict::kUnstable;
  if (!comparison.predicted) return Verdict::kNoModel;
  if (!comparison.exact) return Verdict::kApproximate;
  if (!comparison.measured) return Verdict::kInconclusive;
  const Estimate& measured = *comparison.measured;
  const double predicted = *comparison.predicted;
  const double gap = std::abs(measured.value - predicted);
  // The start and end of a run can shift any metric by a few packets' worth, or the availability by a few outages'
  // worth.
  const double at_stake = comparison.scale == Scale::kAvailability ? 1 - predicted : predicted;
  const double tolerance = comparison.tolerance + predicted * 1e-9 + at_stake * 4 / std::max(comparison.packets, 100.0);
  if (predicted <= comparison.tolerance && measured.value <= comparison.tolerance) return Verdict::kAgrees;

  // Events may come in large clusters, so seeing none disproves only a prediction of very many.
  constexpr double kManyEvents = 1000;
  if (measured.value == 0) {
    const bool many = comparison.scale == Scale::kShareOfPackets && predicted * comparison.packets > kManyEvents;
    return many && comparison.packets >= min_sample.packets ? Verdict::kDiffers : Verdict::kInconclusive;
  }
  if (is_too_wide(measured) || (comparison.packets < min_sample.min_to_agree && !comparison.can_decide_run))
    return Verdict::kInconclusive;
  const double by_chance = student_critical(std::max(measured.degrees, 1.0), significance) * measured.standard_error;
  if (gap <= by_chance * skew_allowance(comparison, measured.value, predicted) + tolerance) return Verdict::kAgrees;

  const bool rests_on_rare_side = is_share(comparison.scale) && gap * comparison.packets < kManyEvents &&
                                  measured.half_width() >= kMaxRelativeHalfWidth * (1 - measured.value);
  return rests_on_rare_side || comparison.packets < min_sample.packets ? Verdict::kInconclusive : Verdict::kDiffers;
}

void Judge::enter(MetricComparison comparison) {
  result::Metric& metric = *comparison.metric;
  if (comparison.measured) {
    Estimate& estimate = *comparison.measured;
    if (comparison.scale == Scale::kShareOfPackets) bound_unseen(estimate);
    // Without a steady state, there is no true mean for an interval to contain.
    if ((!comparison.stable && comparison.scale != Scale::kRate) ||
        (!has_intervals_ && !(comparison.predicted && comparison.exact)))
      estimate.low = estimate.high = std::nullopt;
    metric.set_measured(estimate.value);
    if (estimate.low) metric.set_low(std::max(*estimate.low, std::min(0.0, estimate.value)));
    if (estimate.high)
      metric.set_high(is_share(comparison.scale) ? std::min(*estimate.high, std::max(1.0, estimate.value))
                                                 : *estimate.high);
  }
  if (comparison.predicted) metric.set_predicted(*comparison.predicted);
  if (comparison.predicted && !comparison.exact) metric.set_approximate(true);
  comparisons_.push_back(std::move(comparison));
}

void Judge::decide(const MinSampleSize& min_sample, bool distorted) {
  const auto is_tested = [](const MetricComparison& comparison) {
    return comparison.exact && comparison.predicted && comparison.measured && !is_too_wide(*comparison.measured);
  };
  const auto tests = static_cast<double>(std::max<ptrdiff_t>(1, std::ranges::count_if(comparisons_, is_tested)));
  for (MetricComparison& comparison : comparisons_) {
    comparison.verdict = judge_metric(comparison, kFalseAlarmRate / tests, min_sample);
    if (distorted && comparison.verdict == Verdict::kDiffers) comparison.verdict = Verdict::kDistorted;
    comparison.metric->set_verdict(name_of(comparison.verdict));
  }
}

void Judge::excuse_differences(const std::string& reason) {
  for (MetricComparison& comparison : comparisons_) {
    if (comparison.verdict != Verdict::kDiffers) continue;
    comparison.verdict = Verdict::kApproximate;
    comparison.exact = false;
    comparison.inexact_reason = reason;
    comparison.metric->set_approximate(true);
    comparison.metric->set_verdict(name_of(comparison.verdict));
  }
}

}  // namespace linklab
