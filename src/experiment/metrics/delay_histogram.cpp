// The measured and predicted distribution of the delay, in bins of equal width.

#include <cmath>

#include "experiment/metrics/metrics.h"

namespace linklab {
namespace {

// The terminal shows one row for every five bins, so the row edges are the ones that are rounded.
constexpr int kRows = 8;
constexpr int kBinsPerRow = 5;

Seconds round_up(Seconds step) {
  const double decade = std::pow(10, std::floor(std::log10(step.value)));
  for (const double mantissa : {1.0, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 8.0}) {
    if (mantissa * decade >= step.value) return Seconds(mantissa * decade);
  }
  return Seconds(10 * decade);
}

}  // namespace

void describe_delays(const ResultInputs& inputs, result::Flow& total) {
  if (inputs.run == nullptr) return;
  const Histogram delays = merged(inputs.run->meters->total().delays_from(inputs.run->steady.settled.first));
  const double count = delays.count();
  const Seconds spread = count > 0 ? delays.quantile(0.98) - delays.min() : Seconds();
  // A narrower spread would show only the histogram's own buckets.
  if (spread <= delays.min() / 32 || spread < Seconds(100 * kNanosecond)) return;
  // The rows reach down to theory's delays, so that the first row is not credited with all that lie below it.
  const DelayDistribution& distribution = inputs.prediction.total.distribution;
  Seconds lowest = delays.min();
  constexpr double kTooLittleToShow = 5e-4;
  if (distribution) lowest = std::min(lowest, distribution.quantile(kTooLittleToShow, lowest));
  const Seconds row = round_up((delays.quantile(0.98) - lowest) / kRows);
  const Seconds start = row * std::floor(lowest / row * (1 + 1e-9));

  double measured_above = 1;
  double predicted_above = 1;
  for (int i = 0; i <= kRows * kBinsPerRow; ++i) {
    const bool is_last = i == kRows * kBinsPerRow;
    const Seconds from = start + row * i / kBinsPerRow;
    const Seconds to = is_last ? std::max(from, delays.max()) : start + row * (i + 1) / kBinsPerRow;
    result::Bin& bin = *total.add_histogram();
    bin.set_from(from.value);
    bin.set_to(to.value);
    const double measured = delays.count_above_edge(to) / count;
    bin.set_measured(std::exchange(measured_above, measured) - measured);
    if (!distribution) continue;
    const double predicted = is_last ? 0 : distribution.survival(to * (1 + 1e-9));
    bin.set_predicted(std::exchange(predicted_above, predicted) - predicted);
  }
}

}  // namespace linklab
