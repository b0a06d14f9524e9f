// A finite queue that fits no exact formula. It is predicted only if its buffer is so large that it practically never
// fills or, under overload, never empties.

#include <algorithm>
#include <cmath>
#include <optional>

#include "theory/formulas.h"
#include "theory/link_load.h"
#include "theory/queues/wait_range.h"

namespace linklab {
namespace {

// The queue reaches the far end of the buffer with a probability of about e to the minus this.
constexpr double kMinDecay = 8;

// The number of packets of mean length that may wait.
double places_in(const LinkLoad& offered) {
  const QueueSpec& queueing = offered.link->queueing;
  if (!queueing.buffer_size) return static_cast<double>(queueing.buffer_packets);
  Bits length;
  for (const Input& input : offered.inputs) length += input.sender->length.mean() * (input.rate / offered.stream.rate);
  return *queueing.buffer_size / std::max(length, Bits(1));
}

// Whether a single transmission or packet is long enough to cross the buffer too often to ignore.
bool has_giants(const LinkLoad& offered, double places) {
  const std::optional<Bits> size = offered.link->queueing.buffer_size;
  const double crossing = places / 2 / std::max(offered.stream.rate.value, 1 / offered.moment(1));
  return std::ranges::any_of(offered.inputs, [&](const Input& input) {
    const Distribution& time = input.transmission.distribution;
    return time.excess(crossing) * crossing > 0.005 * time.moment(2) || !std::isfinite(time.moment(2)) ||
           (size && input.sender->length.distribution.survival(size->value / 2) > 1e-4);
  });
}

// By the diffusion approximation, the probability of a distance from the nearer end of the buffer falls exponentially.
bool stays_near_one_end(const LinkLoad& offered, double utilization, double arrival_variability) {
  const double places = places_in(offered) - offered.stream.max_together;
  const double drift = std::abs(1 - utilization) / std::max(1.0, utilization);
  return 2 * drift * places > kMinDecay * (arrival_variability + offered.transmission_variability() + 1) &&
         !has_giants(offered, places);
}

Solution solve_as_unlimited(const LinkLoad& offered) {
  QueueSpec unlimited = offered.link->queueing;
  unlimited.buffer_packets = QueueSpec::kUnlimited;
  unlimited.buffer_size.reset();
  Solution solution = solve_with_queue(offered, unlimited);
  LinkPrediction& link = solution.link;
  if (link.inexact_reason.empty())
    link.inexact_reason = "its buffer is treated as unlimited, since it practically never fills";
  link.rate_accuracy = less_accurate(link.rate_accuracy, RateAccuracy::kApproximate);
  return solution;
}

// The servers never idle, and a packet that gets in finds the buffer nearly full.
Solution solve_as_full(const LinkLoad& offered, double utilization) {
  const QueueSpec& queueing = offered.link->queueing;
  const double free = (offered.stream.variability + offered.transmission_variability()) / (2 * (utilization - 1));
  const Seconds wait = offered.mean_transmission() * ((places_in(offered) - free) / queueing.total_speed());
  Solution solution{{.inexact_reason = "its buffer is treated as nearly full, since it is overloaded",
                     .rate_accuracy = RateAccuracy::kApproximate,
                     .utilization = 1,
                     .visits = offered.visits_waiting(wait)}};
  solution.link.visits.front().carried = 1 / utilization;
  return solution;
}

}  // namespace

std::optional<Solution> solve_large_buffer(const LinkLoad& offered) {
  const QueueSpec& queueing = offered.link->queueing;
  if (!queueing.is_limited()) return std::nullopt;
  const Stream& stream = offered.stream;
  const double utilization = QueueMoments::of(offered).utilization;
  const bool is_steady = stays_near_one_end(offered, utilization, stream.max_variability);
  const double at_peak = stream.peak ? utilization * (*stream.peak / stream.rate) : INFINITY;
  if ((utilization < 1 && is_steady) || (at_peak < 1 && stays_near_one_end(offered, at_peak, 1)))
    return solve_as_unlimited(offered);
  // A full buffer favours some senders and some lengths, so only one sender of one kind of packet is covered.
  const bool admits_fairly = offered.inputs.size() == 1 && !offered.has_correlated_lengths() &&
                             queueing.speeds.empty() && queueing.discipline == DisciplineKind::kFifo &&
                             !queueing.buffer_size;
  if (is_steady && admits_fairly) return solve_as_full(offered, utilization);
  const std::string cause = offered.why_not_poisson();
  return Solution{{.inexact_reason = cause.empty()
                                         ? "no formula here covers this finite queue"
                                         : cause + ", and no formula here covers a finite queue with such traffic",
                   .rate_accuracy = RateAccuracy::kUnknown,
                   .visits = offered.visits_waiting(std::nullopt)}};
}

}  // namespace linklab
