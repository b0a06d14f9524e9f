#include "experiment/run/min_run_length.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/limits.h"
#include "core/text/text.h"
#include "experiment/run/rare_events.h"
#include "experiment/run/slow_changes.h"

namespace linklab {

std::vector<MinRunLength> min_run_lengths(const Scenario& scenario) {
  // Real programs follow no settings, and their runs have no intervals.
  if (scenario.has_real_senders()) return {};
  const TrafficMap traffic(scenario);
  std::vector<MinRunLength> lengths = lengths_for_rare_events(scenario, traffic);
  std::ranges::move(lengths_for_slow_changes(scenario, traffic), std::back_inserter(lengths));
  return lengths;
}

bool Shortfall::undermines(const Estimate& estimate) const {
  constexpr double kNegligibleBias = 1e-4;
  return std::isinf(max_bias) ||
         (max_bias > kNegligibleBias && max_bias * std::abs(estimate.value) > estimate.standard_error / 2);
}

Shortfall find_shortfall(std::span<const MinRunLength> lengths, const RunMeters& meters, Affects estimates) {
  const double packets = std::max(1.0, meters.total().sums.total({0, meters.slices()}, FlowSum::kSent));
  const Seconds time = to_seconds(std::max(meters.edge(meters.slices()) - meters.edge(0), Time(1)));
  Shortfall shortfall;
  double largest_bias = 0;
  for (const MinRunLength& length : lengths) {
    const double factor = std::max(length.packets / packets, length.time / time);
    const bool applies = length.affects == estimates || length.affects == Affects::kBoth || estimates == Affects::kBoth;
    if (!applies || !(factor > 1)) continue;
    shortfall.max_bias += length.max_bias;
    if (std::pair(length.max_bias, factor) <= std::pair(largest_bias, shortfall.factor)) continue;
    largest_bias = length.max_bias;
    shortfall.reason = length.reason;
    shortfall.factor = factor;
  }
  return shortfall;
}

std::string precision_warning(const Scenario& scenario) {
  if (!scenario.length.precision) return "";
  for (const MinRunLength& length : min_run_lengths(scenario)) {
    const double packets = std::max(length.packets, scenario.total_rate() * length.time);
    if (packets <= limits::kPrecisionPackets || length.affects == Affects::kRates || std::isfinite(length.max_bias))
      continue;
    return fmt::format(
        "'precision' cannot end this run before its limit, because no interval can be trusted by then: {}. Use "
        "--packets or --duration for a shorter run",
        length.reason);
  }
  return "";
}

}  // namespace linklab
