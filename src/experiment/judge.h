#pragma once

#include <optional>
#include <string>
#include <vector>

#include "result.pb.h"
#include "stats/estimate.h"
#include "theory/prediction.h"

namespace linklab {

enum class Verdict { kAgrees, kApproximate, kNoModel, kInconclusive, kDiffers, kUnstable, kDistorted };

std::string name_of(Verdict verdict);

// What a figure counts, which decides its range and how it is printed.
enum class Scale { kTime, kRate, kNumber, kShareOfPackets, kShareOfTime, kAvailability };

// One figure: what was measured, what was predicted, and how the two may be compared.
struct Claim {
  // "mean delay", and "'line'" if it is one node's.
  std::string what;
  std::string whose;
  Scale scale = Scale::kNumber;
  std::optional<Estimate> measured;
  std::optional<double> predicted;
  bool exact = true;
  // Why it is not exact, where that is not the delay's reason.
  std::string doubt;
  bool stable = true;
  // How many packets the estimate rests on.
  double packets = 0;
  // Error that is not chance: rounding, the width of a histogram's bucket, what the host added.
  double tolerance = 0;
  // Whether it can give the run its verdict where delay has no model.
  bool is_headline = false;

  result::Figure* figure = nullptr;
  Verdict verdict = Verdict::kNoModel;
};

// `chance` is how often a correct figure may be called different.
Verdict judge_claim(const Claim& claim, double chance, const Patience& patience);

// Collects the figures of one result and judges them together, so that their number does not raise false alarms.
class Judge {
 public:
  // Without a steady state in prospect, as with real programs or a scripted crash, figures without an exact formula get
  // no intervals.
  explicit Judge(bool has_intervals = true) : has_intervals_(has_intervals) {}

  // A claim with nothing to show is left out of the result. `make_figure` is called only if it is not.
  template <class MakeFigure>
  void add(Claim claim, MakeFigure make_figure) {
    if (!claim.measured && !claim.predicted) return;
    claim.figure = make_figure();
    enter(std::move(claim));
  }

  // Gives every figure its verdict. Under `distorted`, no difference is blamed on theory.
  void decide(const Patience& patience, bool distorted);

  const std::vector<Claim>& claims() const { return claims_; }

 private:
  void enter(Claim claim);

  bool has_intervals_;
  std::vector<Claim> claims_;
};

// Whether the interval is too wide to tell.
bool is_too_wide(const Estimate& estimate);

}  // namespace linklab
