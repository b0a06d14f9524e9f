#include "theory/queues/wait_range.h"

#include <algorithm>
#include <cmath>

#include "theory/queues/birth_death.h"

namespace linklab {
namespace {

// Kingman's factor for arrivals of that variability, with Krämer and Langenbach-Belz's correction for arrivals that are
// smoother than Poisson.
double arrival_factor(const QueueMoments& queue, double arrivals) {
  const double both = arrivals + queue.transmission_variability;
  const double factor = both / (1 + queue.transmission_variability);
  if (arrivals >= 1 || both == 0) return factor;
  return factor * std::exp(-2 * (1 - queue.utilization) * std::pow(1 - arrivals, 2) / (3 * queue.utilization * both));
}

// Over the short times that matter to a lightly loaded queue, many smooth streams together are nearly Poisson. This is
// Whitt's weight of their own variability.
double weight_of_own_variability(const QueueMoments& queue, const Stream& stream) {
  return 1 / (1 + 4 * std::pow(1 - queue.utilization, 2) * (stream.sources - 1));
}

}  // namespace

bool WaitRange::is_narrow(Seconds rest) const {
  return std::isfinite(high.value) && best + rest <= (low + rest) * (1 + kMaxApproximationError) &&
         best + rest >= (high + rest) * (1 - kMaxApproximationError);
}

QueueMoments QueueMoments::of(const LinkLoad& offered) {
  const QueueSpec& queueing = offered.link->queueing;
  return {queueing.servers, offered.load() / queueing.total_speed(), offered.mean_transmission(),
          offered.transmission_variability()};
}

// Kimura's interpolation between M/M/c and M/D/c, with Cosmetatos's approximation of the latter.
Seconds poisson_wait(const QueueMoments& queue) {
  const double servers = queue.servers;
  const double load = queue.utilization;
  if (load <= 0) return {};
  const Seconds exponential =
      queue.mean_transmission * (erlang_c(queue.servers, load * servers) / servers / (1 - load));
  const double correction = (1 - load) * (servers - 1) * (std::sqrt(4 + 5 * servers) - 2) / (16 * load * servers);
  const double constant = std::min((1 + correction) / 2, servers / (servers + 1));
  const double variability = queue.transmission_variability;
  return exponential * ((1 + variability) / (2 * variability + (1 - variability) / constant));
}

WaitRange estimate_wait(const QueueMoments& queue, const Stream& stream) {
  if (queue.utilization <= 0) return {};
  const double weight = weight_of_own_variability(queue, stream);
  const auto blended = [](double variability, double by) {
    return variability < 1 ? std::lerp(1, variability, by) : variability;
  };
  const Seconds poisson = poisson_wait(queue);
  WaitRange range{poisson * arrival_factor(queue, blended(std::min(stream.min_variability, 1.0), std::sqrt(weight))),
                  poisson * arrival_factor(queue, blended(stream.variability, weight)),
                  poisson * arrival_factor(queue, stream.max_variability)};
  // With several servers, the wait depends on more than two moments of the transmission time.
  if (queue.servers > 1) range = range.widened(1.05 + 0.15 * std::max(0.0, queue.transmission_variability - 1));
  if (stream.is_poisson()) return range;
  range = range.widened(1.1);
  if (!stream.gaps) range.low = range.low * std::max(0.0, 1 - stream.min_gap / queue.mean_transmission * queue.servers);
  // A packet of a batch also waits for those before it.
  const Seconds spacing =
      std::max(queue.mean_transmission / queue.servers - (stream.batch > 1 ? Seconds() : stream.min_gap), Seconds());
  const double others = stream.max_together - 1;
  if (others > 0)
    range.high += spacing * (others * others / (2 * others + queue.servers - 1) / (1 - queue.utilization));
  // Bursts cannot cause a longer wait than Poisson arrivals at their peak rate would.
  QueueMoments at_peak = queue;
  at_peak.utilization *= stream.peak ? *stream.peak / stream.rate : INFINITY;
  if (at_peak.utilization < 1) range.high = std::min(range.high, poisson_wait(at_peak));
  range.best = std::min(range.best, range.high);
  return range;
}

double smooth_share(const LinkLoad& offered) {
  if (offered.inputs.size() == 1 || offered.stream.is_poisson()) return 0;
  const double load = offered.load();
  const double residual = offered.stream.rate.value * offered.moment(2);
  double share = 0;
  for (const Input& input : offered.inputs) {
    const double part = std::max(input.rate * input.transmission.mean() / load,
                                 input.rate.value * input.transmission.distribution.moment(2) / residual);
    share += part * (1 - std::min(1.0, input.sender->arrivals.gaps.distribution.variability())) /
             std::sqrt(input.sender->count);
  }
  return std::min(share, 1.0);
}

WaitRange estimate_wait(const LinkLoad& offered) {
  const QueueMoments queue = QueueMoments::of(offered);
  WaitRange range = estimate_wait(queue, offered.stream);
  range.low = std::min(range.low, poisson_wait(queue) * (1 - smooth_share(offered)));
  if (!offered.has_correlated_lengths()) return range;
  // A long packet comes after a long gap, which shortens the waits. But the short ones behind it arrive bunched.
  const double coupling = std::min(1.0, offered.stream.coupled_time_per_bit.value * offered.link->bandwidth->value);
  range.low = range.low * (1 - coupling * (0.5 + queue.utilization / 2));
  range.high = range.high * (1 + coupling * (1 - queue.utilization));
  return range;
}

void set_approximate_wait(VisitPrediction& visit, const WaitRange& range, const std::string& reason) {
  const bool is_narrow = range.is_narrow(visit.transmission);
  visit.wait = is_narrow ? std::optional(range.best) : std::nullopt;
  visit.inexact_reason = is_narrow ? reason : reason + ", and no approximation is reliable at this load";
}

}  // namespace linklab
