#include "theory/network/departures.h"

#include <algorithm>
#include <cmath>

#include "core/text/text.h"
#include "theory/algorithm_traits.h"

namespace linklab {
namespace {

// No two departures are closer than this.
Seconds min_departure_gap(const LinkLoad& offered) {
  const LinkSpec& link = *offered.link;
  const bool sends_one_at_a_time =
      link.channels() == 1 && never_interrupts(link.queueing.discipline) &&
      (is_collision_free(link.access.method) || is_known_random_access(link.access.method));
  if (!offered.is_constant() || !sends_one_at_a_time) return {};
  // Under TDM, the packets of different stations are interleaved, and may end in neighbouring slots.
  return link.access.method == AccessMethod::kTdm ? link.access.slot : offered.mean_transmission();
}

// Departures resemble the arrivals at light load, and the transmission times at full load. The estimate is Whitt's,
// from the Queueing Network Analyzer. Over long times they resemble the arrivals at any load.
void describe_variability(const LinkLoad& offered, const LinkPrediction& link, Stream& out) {
  const LinkSpec& spec = *offered.link;
  const double busy = link.utilization.value_or(1);
  const double own = offered.transmission_variability();
  out.variability = std::lerp(out.variability, own, busy * busy);
  out.allow_variability(std::lerp(offered.stream.min_variability, own, busy));
  out.allow_variability(std::lerp(offered.stream.max_variability, own, busy));
  out.sources = 1;
  if (link.blocking > 0.01) out.min_variability *= 1 - std::min(1.0, 4 * *link.blocking);
  if (spec.channels() > 1) out.allow_variability(1);
  // Interrupted packets catch up with each other, and a class that was held back leaves all at once.
  if (!spec.queueing.discipline.is_one_of({DisciplineKind::kFifo, DisciplineKind::kLifo}))
    out.allow_variability(out.max_variability / std::max(1 - busy, 0.01));
  if (spec.access.is_statistical()) return;
  // Slots and retries space packets in ways that two moments do not describe.
  out.allow_variability(0);
  out.allow_variability(out.max_variability + 1);
  // Polled stations send back to back what they have gathered during a cycle.
  const double gathered =
      offered.stream.rate * spec.access.switchover.mean() * spec.access.stations / std::max(1 - busy, 0.01);
  out.allow_variability(out.max_variability + 2 * gathered);
  if (spec.access.method == AccessMethod::kTdm)
    out.max_together = std::max(out.max_together, 1 + busy * spec.access.stations);
}

// A line of links with constant times acts on the first one's arrivals like its slowest link alone.
std::shared_ptr<const PreviousQueue> as_previous_queue(const LinkLoad& offered, const LinkPrediction& link) {
  const LinkSpec& spec = *offered.link;
  if (!spec.access.is_statistical() || spec.queueing.servers > 1 || spec.queueing.discipline != DisciplineKind::kFifo ||
      !link.inexact_reason.empty() || !link.wait || link.blocking > kNegligibleBlocking)
    return nullptr;
  PreviousQueue queue{&spec, offered.inputs, offered.stream, std::vector<Seconds>(offered.inputs.size())};
  const PreviousQueue* const before = offered.stream.previous.get();
  if (before != nullptr && before->inputs.size() == offered.inputs.size() && offered.is_constant() &&
      LinkLoad{before->link, before->inputs, before->arrivals}.is_constant())
    queue = *before;
  for (size_t i = 0; i < queue.waits.size(); ++i) queue.waits[i] += *link.visits[i].wait;
  return std::make_shared<const PreviousQueue>(std::move(queue));
}

}  // namespace

Stream departures_of(const LinkLoad& offered, const Solution& solution) {
  if (solution.keeps_timing || offered.stream.rate.value == 0) return offered.stream;
  const LinkSpec& spec = *offered.link;
  Rate rate;
  for (size_t i = 0; i < offered.inputs.size(); ++i) rate += offered.inputs[i].rate * solution.link.visits[i].carried;
  Stream out = Stream::poisson(rate);
  if (!solution.keeps_poisson || !offered.is_poisson()) {
    out = offered.stream.irregular(in_quotes(spec.name) + " changes their timing");
    out.rate = rate;
    describe_variability(offered, solution.link, out);
    out.min_gap = min_departure_gap(offered);
    out.is_deterministic = offered.stream.is_deterministic && offered.is_constant() &&
                           is_collision_free(spec.access.method) && sends_at_once_when_idle(spec.queueing.discipline) &&
                           !spec.queueing.is_limited();
  }
  out.lengths_used_at = offered.stream.lengths_used_at;
  out.coupled_time_per_bit = offered.stream.coupled_time_per_bit;
  if (spec.bandwidth && !offered.is_constant()) {
    out.lengths_used_at = spec.name;
    out.coupled_time_per_bit = std::max(out.coupled_time_per_bit, Bits(spec.divisions()) / *spec.bandwidth);
  }
  out.previous = as_previous_queue(offered, solution.link);
  return out;
}

}  // namespace linklab
