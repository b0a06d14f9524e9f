#include "stats/estimation/steady_state.h"

#include <algorithm>
#include <cmath>

namespace linklab {
namespace {

std::vector<Ratio> packets_in_all_links(const RunMeters& meters, Window window) {
  std::vector<Ratio> series = meters.total().sums.series(window, FlowSum::kSpan, FlowSum::kSpan);
  for (size_t i = 0; i < series.size(); ++i) {
    series[i].sum = 0;
    for (const LinkMeter& link : meters.links()) series[i].sum += link.sums.at(i, LinkSum::kInSystem);
  }
  return series;
}

}  // namespace

SteadyState find_steady_state(const RunMeters& meters, bool find_warm_up, Time all_started, bool drains) {
  constexpr size_t kMinSlices = 4;
  size_t loaded = meters.slices();
  while (drains && loaded > 0 && meters.edge(loaded) > meters.last_created()) --loaded;
  if (loaded < kMinSlices) loaded = meters.slices();

  size_t warm = 0;
  if (find_warm_up) {
    // Only model times are used, so that both clocks get the same warm-up.

    const auto& sums = meters.total().sums;
    size_t silent = 0;
    while (silent < loaded && (sums.at(silent, FlowSum::kDelivered) == 0 || meters.edge(silent) < all_started))
      ++silent;
    // With few packets, MSER would only follow noise.
    constexpr double kMinPackets = 500;
    const Window window{0, sums.total({0, loaded}, FlowSum::kDelivered) < kMinPackets ? 0 : loaded};
    warm = std::max({warm_up_slices(sums.series(window, FlowSum::kModelDelay, FlowSum::kDelivered)),
                     warm_up_slices(sums.series(window, FlowSum::kDelivered, FlowSum::kSpan)),
                     warm_up_slices(packets_in_all_links(meters, window)), silent + kMinSlices <= loaded ? silent : 0});
  }
  return {{warm, meters.slices()}, {warm, loaded}};
}

std::optional<BacklogGrowth> find_backlog_growth(const RunMeters& meters, const SteadyState& steady) {
  const FlowMeter& flow = meters.total();
  const auto in_flight_at = [&](size_t edge) {
    const auto since = [&](FlowSum sum) { return flow.sums.total({edge, meters.slices()}, sum); };
    return static_cast<double>(flow.counts.in_flight()) - since(FlowSum::kSent) + since(FlowSum::kDelivered) +
           since(FlowSum::kDropped);
  };
  const size_t end = steady.loaded.last;
  const double halfway = in_flight_at(end / 2);
  const double at_the_end = in_flight_at(end);
  // A queue that is only just stable wanders by about the square root of the number of packets.
  const double by_chance = std::max(100.0, 4 * std::sqrt(flow.sums.total({end / 2, end}, FlowSum::kSent)));
  if (at_the_end - halfway < by_chance || at_the_end <= in_flight_at(end * 7 / 8)) return std::nullopt;
  return BacklogGrowth{static_cast<uint64_t>(std::max(halfway, 0.0)), static_cast<uint64_t>(at_the_end)};
}

}  // namespace linklab
