#include "experiment/verdict/judge.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "maths/special.h"

namespace linklab {
namespace {

// The promise is 1 run in 100. The rest is a reserve, since batch means are only nearly normal.
constexpr double kFalseAlarms = 0.002;
constexpr double kWidest = 0.2;

bool is_share(Scale scale) { return scale >= Scale::kShareOfPackets; }

// A run that met too few of the long queues has both a low mean and a small error.
// So the error is scaled up to what it would be at the predicted level.
double skew_allowance(const MetricComparison& claim, double measured, double predicted) {
  double ratio = predicted / measured;
  if (is_share(claim.scale) && measured < 1) ratio = std::max(ratio, (1 - predicted) / (1 - measured));
  return std::pow(std::clamp(ratio, 1.0, 2.0), 2);
}

// With no event seen, the run supports an upper bound: the rule of three.
void bound_unseen(Estimate& share) {
  const double bound = -std::expm1(std::log(0.05) / share.weight);
  if (share.value == 0) share = {0, 0, bound, 0, share.degrees, share.weight};
  if (share.value == 1) share = {1, 1 - bound, 1, 0, share.degrees, share.weight};
}

}  // namespace

std::string name_of(Verdict verdict) {
  constexpr std::array kNames = {"agrees",  "approximate", "no_model", "inconclusive",
                                 "differs", "unstable",    "distorted"};
  return kNames.at(static_cast<size_t>(verdict));
}

bool is_too_wide(const Estimate& estimate) {
  return !estimate.has_interval() || estimate.half_width() > kWidest * estimate.value;
}

Verdict judge_claim(const MetricComparison& claim, double chance, const MinSampleSize& patience) {
  if (!claim.stable) return Verdict::kUnstable;
  if (!claim.predicted) return Verdict::kNoModel;
  if (!claim.exact) return Verdict::kApproximate;
  if (!claim.measured) return Verdict::kInconclusive;
  const Estimate& measured = *claim.measured;
  const double predicted = *claim.predicted;
  const double gap = std::abs(measured.value - predicted);
  // The ends of a run can cut a few packets' worth out of any figure, or a few outages' worth out of availability.
  const double at_stake = claim.scale == Scale::kAvailability ? 1 - predicted : predicted;
  const double tolerance = claim.tolerance + predicted * 1e-9 + at_stake * 4 / std::max(claim.packets, 100.0);
  if (predicted <= claim.tolerance && measured.value <= claim.tolerance) return Verdict::kAgrees;

  // Events may come in large clusters, so seeing none disproves only a prediction of very many.
  constexpr double kManyEvents = 1000;
  if (measured.value == 0) {
    const bool many = claim.scale == Scale::kShareOfPackets && predicted * claim.packets > kManyEvents;
    return many && claim.packets >= patience.packets ? Verdict::kDiffers : Verdict::kInconclusive;
  }
  if (is_too_wide(measured) || (claim.packets < patience.settling && !claim.is_headline)) return Verdict::kInconclusive;
  const double by_chance = student_critical(std::max(measured.degrees, 1.0), chance) * measured.standard_error;
  if (gap <= by_chance * skew_allowance(claim, measured.value, predicted) + tolerance) return Verdict::kAgrees;

  const bool rests_on_rare_side = is_share(claim.scale) && gap * claim.packets < kManyEvents &&
                                  measured.half_width() >= kWidest * (1 - measured.value);
  return rests_on_rare_side || claim.packets < patience.packets ? Verdict::kInconclusive : Verdict::kDiffers;
}

void Judge::enter(MetricComparison claim) {
  result::Metric& metric = *claim.metric;
  if (claim.measured) {
    Estimate& estimate = *claim.measured;
    if (claim.scale == Scale::kShareOfPackets) bound_unseen(estimate);
    // Without a steady state there is nothing for an interval to hold.
    if ((!claim.stable && claim.scale != Scale::kRate) || (!has_intervals_ && !(claim.predicted && claim.exact)))
      estimate.low = estimate.high = std::nullopt;
    metric.set_measured(estimate.value);
    if (estimate.low) metric.set_low(std::max(*estimate.low, std::min(0.0, estimate.value)));
    if (estimate.high)
      metric.set_high(is_share(claim.scale) ? std::min(*estimate.high, std::max(1.0, estimate.value)) : *estimate.high);
  }
  if (claim.predicted) metric.set_predicted(*claim.predicted);
  if (claim.predicted && !claim.exact) metric.set_approximate(true);
  claims_.push_back(std::move(claim));
}

void Judge::decide(const MinSampleSize& patience, bool distorted) {
  const auto is_tested = [](const MetricComparison& claim) {
    return claim.exact && claim.predicted && claim.measured && !is_too_wide(*claim.measured);
  };
  const auto tests = static_cast<double>(std::max<ptrdiff_t>(1, std::ranges::count_if(claims_, is_tested)));
  for (MetricComparison& claim : claims_) {
    claim.verdict = judge_claim(claim, kFalseAlarms / tests, patience);
    if (distorted && claim.verdict == Verdict::kDiffers) claim.verdict = Verdict::kDistorted;
    claim.metric->set_verdict(name_of(claim.verdict));
  }
}

}  // namespace linklab
