#include "experiment/verdict/evidence.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/text/text.h"

namespace linklab {
namespace {

bool is_random(const Target& to) { return to.choices.size() > 1 && to.balance != Balance::kRoundRobin; }

bool is_deterministic(const Scenario& scenario) {
  const auto are_constant = [](const auto&... amounts) { return (amounts.distribution.is_constant() && ...); };
  const auto is_steady_sender = [&](const SenderSpec& sender) {
    return are_constant(sender.arrivals.gaps, sender.arrivals.busy, sender.arrivals.idle, sender.size, sender.start) &&
           (!sender.message || are_constant(*sender.message)) && !sender.is_real() && !is_random(sender.to);
  };
  const auto is_steady_link = [&](const LinkSpec& link) {
    return are_constant(link.service, link.processing, link.propagation) && !link.impairments.any() &&
           !(link.netem && (link.netem->impairs() || link.netem->varies_delay())) && link.outages.recurring.empty() &&
           !link.access.is_contention() && !is_random(link.to);
  };
  const auto is_steady_service = [&](const ServiceSpec& service) {
    return are_constant(service.service) &&
           std::ranges::all_of(service.replicas, [](const auto& replica) { return replica.faults.recurring.empty(); });
  };
  return std::ranges::all_of(scenario.senders, is_steady_sender) &&
         std::ranges::all_of(scenario.links, is_steady_link) &&
         std::ranges::all_of(scenario.services, is_steady_service);
}

// Theory describes the time after all senders have started.
MinSampleSize min_sample_for(const ResultInputs& inputs) {
  const Measurement& run = *inputs.run;
  const Time from = run.meters->edge(run.steady.loaded.first);
  if (to_seconds(run.all_started - from) <= to_seconds(run.elapsed - from) * 1e-4) return inputs.prediction.min_sample;
  return {INFINITY, fmt::format("not all senders start until {}; lengthen the run, or set 'warmup' past that",
                                format_time(to_seconds(run.all_started)))};
}

// For shared channels and priority classes, theory knows better than the bare settings how slowly a queue changes.
std::vector<MinRunLength> lengths_from_theory(const Prediction& prediction) {
  std::vector<MinRunLength> lengths = {{.reason = "the queues change slowly beside the length of the run",
                                        .packets = 4 * prediction.min_sample.min_to_agree,
                                        .affects = Affects::kDelays}};
  for (const LinkPrediction& link : prediction.links) {
    if (!link.no_convergence_reason.empty()) lengths.push_back({link.no_convergence_reason, INFINITY});
  }
  return lengths;
}

Shortfall shortfall_of(const ResultInputs& inputs, Affects estimates) {
  Shortfall by_settings = find_shortfall(inputs.run->min_lengths, *inputs.run->meters, estimates);
  Shortfall by_theory = find_shortfall(lengths_from_theory(inputs.prediction), *inputs.run->meters, estimates);
  if (by_theory.reason.empty()) return by_settings;
  // The settings name the cause, whereas theory only says that something is slow.
  constexpr double kNotableBias = 0.01;
  if (by_settings.max_bias > kNotableBias && std::isfinite(by_theory.factor)) {
    by_theory.reason = by_settings.reason;
    by_theory.factor = std::max(by_theory.factor, by_settings.factor);
  }
  return by_theory;
}

}  // namespace

RunEvidence gather_evidence(const ResultInputs& inputs) {
  return {.min_sample = min_sample_for(inputs),
          .of_delays = shortfall_of(inputs, Affects::kDelays),
          .of_rates = shortfall_of(inputs, Affects::kRates),
          .of_both = shortfall_of(inputs, Affects::kBoth),
          .is_deterministic = is_deterministic(inputs.scenario),
          .is_against_mm1 = std::ranges::any_of(inputs.prediction.links, &LinkPrediction::is_forced_mm1)};
}

}  // namespace linklab
