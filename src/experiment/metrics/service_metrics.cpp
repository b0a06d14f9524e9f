// The metrics of a replicated service: availability, failover, and counts of what went wrong.

#include <algorithm>

#include <cmath>

#include "core/text/text.h"
#include "experiment/metrics/metrics.h"

namespace linklab {
namespace {

std::string replication_key(Replication scheme) {
  switch (scheme) {
    case Replication::kNone:
      return "none";
    case Replication::kActive:
      return "active";
    case Replication::kPrimaryBackup:
      return "primary_backup";
  }
  return "";
}

void add_service_counts(const Measurement& run, const ServiceSpec& spec, const ServiceMeter& meter,
                        result::Service& service) {
  uint64_t lost = 0;
  uint64_t duplicates = 0;
  for (const uint32_t sender : spec.publishers) {
    lost += run.meters->sender(sender).counts.all_dropped();
    duplicates += run.meters->sender(sender).counts.duplicates;
  }
  service.set_lost(lost);
  service.set_duplicates(duplicates);
  service.set_misordered(meter.counts.misordered);
  service.set_crashes(meter.counts.crashes);
  service.set_takeovers(meter.counts.takeovers);
  service.set_false_takeovers(meter.counts.false_takeovers);
  service.set_fenced(meter.counts.fenced);
  service.set_split_brain(to_seconds(meter.split_time()).value);
  service.set_outage_count(meter.counts.outages);
  for (const auto& [from, until] : meter.outages()) {
    result::Outage& outage = *service.add_outages();
    outage.set_from(to_seconds(from).value);
    outage.set_to(to_seconds(std::min(until, std::max(from, run.elapsed))).value);
  }
}

// With scripted faults, the availability has no sampling error. With random faults, its sample size is the number of
// outages and not of packets, and a few outages are too few for an interval.
void weigh_availability(const ServiceSpec& spec, const ServicePrediction& theory, const Measurement& run,
                        MetricComparison& comparison) {
  constexpr double kMinOutages = 20;
  if (!comparison.measured) return;
  const auto recurs = [](const ServiceSpec::Replica& replica) { return !replica.faults.recurring.empty(); };
  if (std::ranges::none_of(spec.replicas, recurs)) {
    comparison.measured = Estimate{comparison.measured->value, comparison.measured->value, comparison.measured->value};
    comparison.packets = run.ending == Ending::kFinished ? INFINITY : 0;
    return;
  }
  comparison.packets = theory.outages * to_seconds(run.elapsed);
  if (comparison.predicted && comparison.predicted < 1 && comparison.packets < kMinOutages)
    comparison.measured->low = comparison.measured->high = std::nullopt;
}

}  // namespace

void describe_service(const ResultInputs& inputs, size_t index, result::Service& service) {
  const ServiceSpec& spec = inputs.scenario.services[index];
  const ServicePrediction& theory = inputs.prediction.services[index];
  service.set_name(spec.name);
  service.set_replication(replication_key(spec.replication));
  service.set_replicas(static_cast<uint32_t>(spec.replicas.size()));
  service.set_stable(theory.is_stable());
  if (theory.load) service.set_offered_load(*theory.load);
  const auto fails = [](const LinkSpec& link) { return link.outages.any(); };
  if (std::ranges::any_of(inputs.scenario.links, fails))
    service.set_note("availability counts the replicas, and not the links that fail");
  if (!theory.inexact_reason.empty()) service.set_note(theory.inexact_reason);
  const ServiceMeter* const meter = inputs.run != nullptr ? &inputs.run->meters->services()[index] : nullptr;
  if (meter != nullptr) add_service_counts(*inputs.run, spec, *meter, service);

  const auto comparison_of = [&](const char* what, Scale scale, ServiceSum sum, ServiceSum weight,
                                 std::optional<double> predicted) {
    MetricComparison comparison{
        .what = what, .node = in_quotes(spec.name), .scale = scale, .predicted = predicted, .exact = false};
    if (meter == nullptr) return comparison;
    const Window window{inputs.run->steady.settled.first, inputs.run->meters->slices()};
    comparison.measured = scaled(meter->sums.ratio(window, sum, weight), scale == Scale::kTime ? kNanosecond : 1);
    return comparison;
  };
  Judge& judge = inputs.judge;
  MetricComparison availability = comparison_of("availability", Scale::kAvailability, ServiceSum::kAvailable,
                                                ServiceSum::kSpan, theory.availability);
  availability.exact = theory.inexact_reason.empty();
  availability.inexact_reason = theory.inexact_reason;
  // Without faults the availability is always 1, so it cannot decide the run's verdict.
  availability.can_decide_run = spec.fails();
  if (meter != nullptr) weigh_availability(spec, theory, *inputs.run, availability);
  judge.add(availability, [&] { return service.mutable_availability(); });
  judge.add(comparison_of("failover time", Scale::kTime, ServiceSum::kFailoverTime, ServiceSum::kFailovers,
                          plain(theory.failover)),
            [&] { return service.mutable_failover(); });
  judge.add(comparison_of("detection time", Scale::kTime, ServiceSum::kDetectionTime, ServiceSum::kDetections,
                          plain(theory.detection)),
            [&] { return service.mutable_detection(); });
  judge.add(comparison_of("datagrams per message", Scale::kNumber, ServiceSum::kDatagrams, ServiceSum::kMessages,
                          theory.datagrams),
            [&] { return service.mutable_datagrams_per_message(); });
}

}  // namespace linklab
