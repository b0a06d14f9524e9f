#include <algorithm>
#include <cmath>

#include "theory/transport/transport.h"

namespace linklab {

Seconds bottleneck_spacing(const Scenario& scenario, const FixedPath& path, Bits length) {
  Seconds spacing;
  for (const size_t link : path.links) spacing = std::max(spacing, scenario.links[link].min_spacing(length));
  return spacing;
}

// After the handshake, each round trip starts a window twice as large as the one before. The last segment leaves either
// in its own round, or back to back with all segments since some earlier round, once the bottleneck is always busy.
Seconds slow_start_completion(const Scenario& scenario, const SenderSpec& sender, const FixedPath& path, Bits message) {
  const Tcp& tcp = *sender.tcp;
  const double segments = std::max(std::ceil(message / tcp.mss - 1e-9), 1.0);
  const Bits full = tcp.mss + Tcp::kHeaderSize;
  const Bits last = message - tcp.mss * (segments - 1) + Tcp::kHeaderSize;
  const auto crossing = [&](Bits size) {
    Seconds time;
    for (const size_t link : path.links) time += scenario.links[link].crossing_time(size);
    return time;
  };
  const Seconds handshake = crossing(Tcp::kHeaderSize) + scenario.crossing_time(sender.ack_route, Tcp::kHeaderSize);
  if (segments == 1) return handshake + crossing(last);

  const Seconds spacing = bottleneck_spacing(scenario, path, full);
  const double max_window = tcp.receive_window;
  Seconds last_start;
  double window = std::min<double>(tcp.initial_window, max_window);
  double left = segments;
  for (int round = 0; left > 0; ++round) {
    // From the receive window on, all rounds are alike, so only the first and the last of them matter.
    const double alike = window == max_window ? std::ceil(left / window) - 1 : 0;
    // BBR spreads a window over the round trip, at 2.885 times the rate that it has measured.
    const Seconds pace =
        tcp.congestion == "bbr" ? tcp.round_trip * (std::min(1.0, (round + 1) / 2.885) / window) : Seconds();
    for (const double skipped : {0.0, alike}) {
      const double after_first = left - skipped * window - 1;
      last_start = std::max(last_start, tcp.round_trip * (round + skipped) +
                                            std::max(spacing * after_first, pace * std::min(after_first, window - 1)));
    }
    left -= window * (alike + 1);
    window = std::min(2 * window, max_window);
  }
  return handshake + last_start + crossing(full) - spacing + bottleneck_spacing(scenario, path, last);
}

}  // namespace linklab
