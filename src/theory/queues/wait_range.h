// Approximate waits, and the rule that decides whether one is good enough to show.
#pragma once

#include <string>

#include "theory/link_load.h"

namespace linklab {

// An approximate mean delay is shown only if it is expected to be within this share of the true one.
inline constexpr double kMaxApproximationError = 0.25;

// An estimate of a mean wait, and the lowest and highest values that fit what is known about the traffic.
struct WaitRange {
  Seconds low;
  Seconds best;
  Seconds high;

  WaitRange scaled(double factor) const { return {low * factor, best * factor, high * factor}; }
  WaitRange shifted(Seconds time) const { return {low + time, best + time, high + time}; }
  WaitRange widened(double factor) const { return {low / factor, best, high * factor}; }
  // Whether the delay, which is the wait plus `rest`, is close enough to that at either end.
  bool is_narrow(Seconds rest) const;
};

// What the two-moment approximations know about a stable queue with an unlimited buffer.
struct QueueMoments {
  uint32_t servers = 1;
  double utilization = 0;
  Seconds mean_transmission;
  double transmission_variability = 0;

  static QueueMoments of(const LinkLoad& offered);
};

// The mean wait of M/G/c. It is exact for one server or exponential times.
Seconds poisson_wait(const QueueMoments& queue);
// The mean wait of G/G/c under FIFO.
WaitRange estimate_wait(const QueueMoments& queue, const Stream& stream);
// The same for a link, allowing for lengths that are correlated with the arrival times.
WaitRange estimate_wait(const LinkLoad& offered);

// Among several senders, the share of the work that is evenly spaced, and so does not queue behind itself. It may be
// far more than those senders' share of the packets.
double smooth_share(const LinkLoad& offered);

// Gives the visit the estimate if the range is narrow, and no wait otherwise. `reason` says why it is not exact.
void set_approximate_wait(VisitPrediction& visit, const WaitRange& range, const std::string& reason);

}  // namespace linklab
