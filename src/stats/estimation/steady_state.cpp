#include "stats/estimation/steady_state.h"

#include <algorithm>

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

}  // namespace linklab
