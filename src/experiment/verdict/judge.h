#pragma once

#include <optional>
#include <string>
#include <vector>

#include "result.pb.h"
#include "stats/estimation/estimate.h"
#include "theory/prediction.h"

namespace linklab {

enum class Verdict { kAgrees, kApproximate, kNoModel, kInconclusive, kDiffers, kUnstable, kDistorted };

std::string name_of(Verdict verdict);

// What a figure counts, which decides its range and how it is printed.
enum class Scale { kTime, kRate, kNumber, kShareOfPackets, kShareOfTime, kAvailability };

// One figure: what was measured, what was predicted, and how the two may be compared.
struct MetricComparison {
  // "mean delay", and "'line'" if it is one node's.
  std::string what;
  std::string whose;
  Scale scale = Scale::kNumber;
  std::optional<Estimate> measured;
  std::optional<double> predicted;
  bool exact = true;
  // Why it is not exact, where that is not the delay's reason.
  std::string inexact_reason;
  bool stable = true;
  // How many packets the estimate rests on.
  double packets = 0;
  // Error that is not chance: rounding, the width of a histogram's bucket, what the host added.
  double tolerance = 0;
  // Whether it can give the run its verdict where delay has no model.
  bool is_headline = false;

  result::Metric* metric = nullptr;
  Verdict verdict = Verdict::kNoModel;
};

// `chance` is how often a correct figure may be called different.
Verdict judge_claim(const MetricComparison& claim, double chance, const MinSampleSize& patience);

// Collects the figures of one result and judges them together, so that their number does not raise false alarms.
class Judge {
 public:
  // Without a steady state in prospect, as with real programs or a scripted crash, figures without an exact formula get
  // no intervals.
  explicit Judge(bool has_intervals = true) : has_intervals_(has_intervals) {}

  // A claim with nothing to show is left out of the result. `make_metric` is called only if it is not.
  template <class MakeMetric>
  void add(MetricComparison claim, MakeMetric make_metric) {
    if (!claim.measured && !claim.predicted) return;
    claim.metric = make_metric();
    enter(std::move(claim));
  }

  // Gives every figure its verdict. Under `distorted`, no difference is blamed on theory.
  void decide(const MinSampleSize& patience, bool distorted);

  const std::vector<MetricComparison>& claims() const { return claims_; }

 private:
  void enter(MetricComparison claim);

  bool has_intervals_;
  std::vector<MetricComparison> claims_;
};

// Whether the interval is too wide to tell.
bool is_too_wide(const Estimate& estimate);

}  // namespace linklab
