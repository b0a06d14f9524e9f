#include "experiment/run/run_bounds.h"

#include <algorithm>

#include "core/limits.h"
#include "net/io/datagram_io.h"
#include "stats/meters/slice_sums.h"

namespace linklab {
namespace {

// A time that the outages are very unlikely to exceed. Those that never end are left out.
Seconds longest_outage(const OutageSchedule& faults) {
  Seconds longest;
  for (const auto& [from, until] : faults.scripted) longest += until == kNever ? Seconds() : to_seconds(until - from);
  for (const OutageSchedule::Recurring& recurring : faults.recurring) longest += recurring.mean_down * 30;
  return longest;
}

}  // namespace

Time when_all_have_started(const Scenario& scenario) {
  Seconds latest;
  for (const SenderSpec& sender : scenario.senders) {
    latest = std::max(latest, Seconds(std::min(sender.start.distribution.max(), 5 * sender.start.distribution.mean())));
  }
  return to_time(latest);
}

size_t max_in_flight(const Scenario& scenario, Clock clock) {
  double largest = 1;
  // The bytes of real packets are counted as they come.
  for (const SenderSpec& sender : scenario.senders)
    largest = std::max(largest, sender.is_real() ? 1 : in_bytes(sender.length.mean()));
  const auto by_bytes =
      static_cast<size_t>(limits::kPayloadBytesInFlight / std::min<double>(largest, kLargestDatagram));
  const bool holds_bytes =
      clock == Clock::kReal || std::ranges::any_of(scenario.senders, &SenderSpec::is_framed) || scenario.may_damage;
  return holds_bytes ? std::min(limits::kPacketsInFlight, by_bytes) : limits::kPacketsInFlight;
}

Time stall_timeout(const Scenario& scenario) {
  const SenderSpec& largest =
      *std::ranges::max_element(scenario.senders, {}, [](const auto& s) { return s.size.mean(); });
  Seconds crossing;
  for (const LinkSpec& link : scenario.links) {
    const AccessSpec& access = link.access;
    // A station may have to wait for all the others, or sit out a long backoff.
    double turns = std::max(1U, access.stations);
    if (access.retry == Retry::kProbability) turns = std::min(turns, 100.0) + 1 / access.retry_probability;
    crossing += link.processing.mean() + std::max(link.transmission(largest).mean(), access.slot) * turns +
                link.propagation.mean();
    if (link.trace) crossing += to_seconds(link.trace->period());
  }
  // For TCP, one second here gives a limit of 1,000 s, well above its longest retransmission timeout of 120 s.
  for (const SenderSpec& sender : scenario.senders)
    crossing = std::max({crossing, sender.arq ? sender.arq->timeout : Seconds(), Seconds(sender.tcp ? 1 : 0)});
  Seconds outage;
  for (const LinkSpec& link : scenario.links) outage = std::max(outage, longest_outage(link.outages));
  for (const ServiceSpec& service : scenario.services) {
    crossing += service.service.mean() + to_seconds(service.timeout);
    for (const ServiceSpec::Replica& replica : service.replicas)
      outage = std::max(outage, longest_outage(replica.faults));
  }
  // A change may end the silence.
  for (const Change& change : scenario.changes)
    outage = std::max(outage, to_seconds(change.period.value_or(change.at + change.length.value_or(Time()))));
  return to_time(std::max(Seconds(60), crossing * 1000) + outage);
}

Seconds first_slice_length(const Scenario& scenario) {
  const Seconds gap = scenario.has_real_senders() || scenario.total_rate() < Rate(1e-9)
                          ? Seconds(1e-3)
                          : period_of(scenario.total_rate());
  const auto& length = scenario.length;
  const Seconds expected = length.duration ? to_seconds(*length.duration - scenario.warm_up.value_or(Time()))
                                           : gap * static_cast<double>(length.packets.value_or(10'000));
  const Seconds wanted = std::max({gap / 4, std::min(expected / 1024, Seconds(1e-3)), Seconds(1e-9)});
  if (!length.duration) return wanted;
  Seconds slice = expected / kMaxSlices;
  while (slice >= wanted * 2) slice = slice / 2;
  return slice;
}

}  // namespace linklab
