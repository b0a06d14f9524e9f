#include "stats/steady_state.h"

#include <algorithm>

namespace linklab {
namespace {

std::vector<Ratio> packets_in_all_links(const Ledger& ledger, Window window) {
  std::vector<Ratio> series = ledger.total().sums.series(window, FlowSum::kSpan, FlowSum::kSpan);
  for (size_t i = 0; i < series.size(); ++i) {
    series[i].sum = 0;
    for (const LinkMeter& link : ledger.links()) series[i].sum += link.sums.at(i, LinkSum::kInSystem);
  }
  return series;
}

}  // namespace

SteadyState find_steady_state(const Ledger& ledger, bool find_warm_up, Time all_started, bool drains) {
  constexpr size_t kFewestSlices = 4;
  size_t loaded = ledger.slices();
  while (drains && loaded > 0 && ledger.edge(loaded) > ledger.last_birth()) --loaded;
  if (loaded < kFewestSlices) loaded = ledger.slices();

  size_t warm = 0;
  if (find_warm_up) {
    // Model times alone, so that both clocks cut at the same place.

    const auto& sums = ledger.total().sums;
    size_t silent = 0;
    while (silent < loaded && (sums.at(silent, FlowSum::kDelivered) == 0 || ledger.edge(silent) < all_started))
      ++silent;
    // Among a few packets, the rule would chase noise.
    constexpr double kFewestPackets = 500;
    const Window window{0, sums.total({0, loaded}, FlowSum::kDelivered) < kFewestPackets ? 0 : loaded};
    warm =
        std::max({warm_up_slices(sums.series(window, FlowSum::kModelDelay, FlowSum::kDelivered)),
                  warm_up_slices(sums.series(window, FlowSum::kDelivered, FlowSum::kSpan)),
                  warm_up_slices(packets_in_all_links(ledger, window)), silent + kFewestSlices <= loaded ? silent : 0});
  }
  return {{warm, ledger.slices()}, {warm, loaded}};
}

}  // namespace linklab
