#include <algorithm>
#include <array>
#include <cmath>

#include "core/text/text.h"
#include "experiment/metrics/metrics.h"

namespace linklab {
namespace {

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

// Under a script, the share is a fact about this run and has no error. Under random faults it rests on the outages,
// not on the packets, and a few of them say little about its spread.
void weigh_availability(const ServiceSpec& spec, const ServicePrediction& theory, const Measurement& run,
                        MetricComparison& claim) {
  constexpr double kMinOutages = 20;
  if (!claim.measured) return;
  const auto recurs = [](const ServiceSpec::Replica& replica) { return !replica.faults.recurring.empty(); };
  if (std::ranges::none_of(spec.replicas, recurs)) {
    claim.measured = Estimate{claim.measured->value, claim.measured->value, claim.measured->value};
    claim.packets = run.ending == Ending::kFinished ? INFINITY : 0;
    return;
  }
  claim.packets = theory.outages * to_seconds(run.elapsed);
  if (claim.predicted && claim.predicted < 1 && claim.packets < kMinOutages)
    claim.measured->low = claim.measured->high = std::nullopt;
}

}  // namespace

void describe_service(const Evidence& evidence, size_t index, result::Service& service) {
  constexpr std::array kSchemes = {"none", "active", "primary_backup"};
  const ServiceSpec& spec = evidence.scenario.services[index];
  const ServicePrediction& theory = evidence.prediction.services[index];
  service.set_name(spec.name);
  service.set_replication(kSchemes.at(static_cast<size_t>(spec.replication)));
  service.set_replicas(static_cast<uint32_t>(spec.replicas.size()));
  service.set_stable(theory.is_stable());
  if (theory.load) service.set_offered_load(*theory.load);
  const auto fails = [](const LinkSpec& link) { return link.outages.any(); };
  if (std::ranges::any_of(evidence.scenario.links, fails))
    service.set_note("availability counts the replicas, and not the links that fail");
  if (!theory.inexact_reason.empty()) service.set_note(theory.inexact_reason);
  const ServiceMeter* const meter = evidence.run != nullptr ? &evidence.run->meters->services()[index] : nullptr;
  if (meter != nullptr) add_service_counts(*evidence.run, spec, *meter, service);

  const auto claim_of = [&](const char* what, Scale scale, ServiceSum sum, ServiceSum weight,
                            std::optional<double> predicted) {
    MetricComparison claim{
        .what = what, .whose = in_quotes(spec.name), .scale = scale, .predicted = predicted, .exact = false};
    if (meter == nullptr) return claim;
    const Window window{evidence.run->steady.settled.first, evidence.run->meters->slices()};
    claim.measured = scaled(meter->sums.ratio(window, sum, weight), scale == Scale::kTime ? kNanosecond : 1);
    return claim;
  };
  Judge& judge = evidence.judge;
  MetricComparison availability =
      claim_of("availability", Scale::kAvailability, ServiceSum::kAvailable, ServiceSum::kSpan, theory.availability);
  availability.exact = theory.inexact_reason.empty();
  availability.inexact_reason = theory.inexact_reason;
  // With no fault it cannot fail, and so says nothing about the run.
  availability.is_headline = spec.fails();
  if (meter != nullptr) weigh_availability(spec, theory, *evidence.run, availability);
  judge.add(availability, [&] { return service.mutable_availability(); });
  judge.add(claim_of("failover time", Scale::kTime, ServiceSum::kFailoverTime, ServiceSum::kFailovers,
                     plain(theory.failover)),
            [&] { return service.mutable_failover(); });
  judge.add(claim_of("detection time", Scale::kTime, ServiceSum::kDetectionTime, ServiceSum::kDetections,
                     plain(theory.detection)),
            [&] { return service.mutable_detection(); });
  judge.add(claim_of("datagrams for each message", Scale::kNumber, ServiceSum::kDatagrams, ServiceSum::kMessages,
                     theory.datagrams),
            [&] { return service.mutable_datagrams_per_message(); });
}

}  // namespace linklab
