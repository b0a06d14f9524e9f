#include "experiment/verdict/conclusion.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/limits.h"
#include "core/text/text.h"

namespace linklab {
namespace {

struct Conclusion {
  Verdict verdict = Verdict::kNoModel;
  std::string message;
};

std::string show(const MetricComparison& comparison, double value) {
  if (comparison.scale == Scale::kTime) return format_time(Seconds(value));
  if (comparison.scale == Scale::kAvailability)
    return format_fixed(100 * value, std::clamp(decimals_for(100 * (1 - value), 2), 0, 6)) + "%";
  return comparison.scale == Scale::kRate ? format_rate(Rate(value)) : format_number(value);
}

// Returns a clause such as "the mean delay is 4.9 ms (± 6.1%)".
std::string measured_clause(const MetricComparison& comparison) {
  const std::string subject = "the " + comparison.what + (comparison.node.empty() ? "" : " of " + comparison.node);
  if (!comparison.measured) return subject + " was not measured";
  const bool has_spread = comparison.measured->has_interval() && comparison.measured->value > 0 &&
                          comparison.measured->half_width() > 1e-6 * comparison.measured->value;
  const std::string value = show(comparison, comparison.measured->value);
  if (!has_spread) return subject + " is " + value;
  const double percent = 100 * comparison.measured->half_width() / comparison.measured->value;
  return fmt::format("{} is {} (± {}%)", subject, value, format_fixed(percent, decimals_for(percent, 2)));
}

std::string both_clauses(const MetricComparison& comparison) {
  return fmt::format("{}, and theory gives {}{}", measured_clause(comparison), comparison.exact ? "" : "about ",
                     show(comparison, comparison.predicted.value_or(0)));
}

Rate to_two_digits(Rate rate) {
  const double step = std::pow(10, std::floor(std::log10(std::max(rate.value, 1.0))) - 1);
  return Rate(std::floor(rate.value / step) * step);
}

std::optional<Conclusion> find_distortion(const ResultInputs& inputs) {
  const Measurement& run = *inputs.run;
  if (run.clock != Clock::kReal) return std::nullopt;
  const auto& sums = run.meters->total().sums;
  const Window all{0, run.meters->slices()};
  const Seconds added = run.meters->mean_error();
  const Seconds model(sums.total(all, FlowSum::kModelDelay) * kNanosecond /
                      std::max(1.0, sums.total(all, FlowSum::kDelivered)));
  const Seconds longest = run.meters->errors().max();
  const bool has_programs = inputs.scenario.has_real_senders();
  const bool stalled = has_programs && longest > std::max(model * 0.05, Seconds(50e-3));
  // Real programs often send a few packets with long pauses. Each then finds the host asleep, and one unlucky packet
  // can dominate the mean.
  const double delivered = std::max(1.0, sums.total(all, FlowSum::kDelivered));
  const bool slowed = stalled || (has_programs ? added - longest / delivered > std::max(model * 0.05, Seconds(250e-6))
                                               : added > std::max(model * 0.05, Seconds(50e-6)));
  if (!slowed && run.host.drops == 0 && run.ending != Ending::kHostTooSlow) return std::nullopt;

  std::string cause = fmt::format("added {} to a mean delay of {}", format_time(added), format_time(model));
  if (stalled) cause = "stalled, and held packets back for up to " + format_time(longest);
  if (run.host.drops > 0) cause = "dropped " + format_count(run.host.drops, "datagram");
  std::string advice = "Stop other busy programs, scale all rates and bandwidths down together";
  const Seconds wall = to_seconds(run.elapsed + run.lag);
  const Rate held(static_cast<double>(run.meters->total().counts.sent) / wall.value);
  const bool fell_behind = to_seconds(run.lag) > wall * 0.02 && run.lag > std::chrono::milliseconds(20);
  if (fell_behind) {
    cause = fmt::format("carried only {} of the {} asked for", format_rate(held),
                        format_rate(inputs.scenario.total_rate()));
  }
  if (fell_behind || to_seconds(run.host.spare) < wall * 0.05)
    advice = fmt::format("Keep the rate under about {}", format_rate(to_two_digits(held / 2)));
  if (has_programs) {
    if (fell_behind) cause = "fell behind by " + format_time(to_seconds(run.lag));
    return Conclusion{Verdict::kDistorted,
                      fmt::format("The host {}, so the programs did not see the links alone. Stop other busy "
                                  "programs, or lower the rate; `linklab doctor` says what else would help.",
                                  cause)};
  }
  return Conclusion{
      Verdict::kDistorted,
      fmt::format("The host {}, so the wall-clock measurements are not the model's. {}, or use --clock virtual.", cause,
                  advice)};
}

// Uses enough digits to tell 100.01% from 100%.
std::string format_load(double load) {
  const bool is_near_full = load > 1 + 1e-9 && load < 1.01;
  return is_near_full ? format_fixed(100 * load, decimals_for(100 * (load - 1), 1)) + "%" : format_percent(load);
}

std::optional<Conclusion> find_instability(const ResultInputs& inputs, const result::Result& result) {
  for (size_t i = 0; i < inputs.scenario.senders.size(); ++i) {
    const SenderSpec& sender = inputs.scenario.senders[i];
    const FlowPrediction& flow = inputs.prediction.senders[i];
    if (!sender.arq || flow.stable) continue;
    return Conclusion{
        Verdict::kUnstable,
        fmt::format("{} has no steady state: {}, so its queue grows by {} packets per second. Lower its "
                    "rate, or widen the window.",
                    in_quotes(sender.name), flow.inexact_reason, format_number((flow.sent - flow.carried).value))};
  }
  for (const result::Service& service : result.services()) {
    if (service.stable()) continue;
    return Conclusion{Verdict::kUnstable, fmt::format("{} has no steady state: it is offered {} of what a replica can "
                                                      "serve. Lower the load, or shorten 'service'.",
                                                      in_quotes(service.name()), format_load(service.offered_load()))};
  }
  for (const result::Link& link : result.links()) {
    if (link.stable()) continue;
    const result::Metric& growth = link.growth();
    std::string fate = "its queue drifts without bound";
    if (growth.predicted() > 0)
      fate = "its queue grows by " + format_number(growth.predicted()) + " packets per second";
    if (growth.has_measured()) fate += " (measured: " + format_number(growth.measured()) + ")";
    const std::string cause =
        link.has_note() ? link.note() : "it is offered " + format_load(link.offered_load()) + " of what it can carry";
    return Conclusion{
        Verdict::kUnstable,
        fmt::format("{} has no steady state: {}, so {}. Lower the load, or raise what the link can carry.",
                    in_quotes(link.name()), cause, fate)};
  }
  return std::nullopt;
}

std::string why_inconclusive(const ResultInputs& inputs, const MinSampleSize& min_sample,
                             const MetricComparison& comparison) {
  const Measurement& run = *inputs.run;
  const bool has_width = comparison.measured && comparison.measured->has_interval() && comparison.measured->value > 0;
  if (!std::isfinite(min_sample.packets)) {
    return fmt::format("This run cannot tell: {}, but {}.", both_clauses(comparison), min_sample.reason);
  }
  if (comparison.scale == Scale::kAvailability)
    return fmt::format(
        "The run had too few outages to tell: {}. A few hundred would do, which --clock virtual makes quick.",
        both_clauses(comparison));
  // The interval narrows with the square root of the run's length. Aiming at 10%, where 20% is needed, leaves a margin.
  const auto sent = static_cast<double>(run.meters->total().counts.sent);
  double packets = std::max(10'000.0, 4 * sent);
  if (has_width)
    packets =
        std::max(2 * sent, sent * std::pow(comparison.measured->half_width() / comparison.measured->value / 0.1, 2));
  packets = std::max(packets, min_sample.packets);
  const double step = std::pow(10, std::floor(std::log10(packets)));
  packets = std::ceil(packets / step) * step;
  const Seconds time = period_of(inputs.scenario.total_rate()) * packets + to_seconds(run.all_started) +
                       to_seconds(inputs.scenario.warm_up.value_or(Time()));
  const bool is_narrow = has_width && !is_too_wide(*comparison.measured);
  return fmt::format("The run is too short to {}: {}. About {} would do (--packets {:.0f}){}.",
                     is_narrow ? "have settled" : "tell", both_clauses(comparison), format_time(time), packets,
                     run.clock == Clock::kReal ? ", or a moment with --clock virtual" : "");
}

int severity(Verdict verdict) {
  switch (verdict) {
    case Verdict::kAgrees:
      return 0;
    case Verdict::kApproximate:
      return 1;
    case Verdict::kNoModel:
      return 2;
    case Verdict::kInconclusive:
      return 3;
    case Verdict::kDiffers:
      return 4;
    case Verdict::kUnstable:
      return 5;
    case Verdict::kDistorted:
      return 6;
  }
  return 0;
}

// Chooses the metric that gives the run its verdict: any that differs, or else the mean delay. If the delay has no
// prediction, it is the worst of those that can decide the run.
const MetricComparison* deciding_comparison(const ResultInputs& inputs, const result::Result& result) {
  const MetricComparison* chosen = nullptr;
  for (const MetricComparison& comparison : inputs.judge.comparisons()) {
    if (comparison.verdict == Verdict::kDiffers) return &comparison;
    if (!comparison.predicted || (chosen != nullptr && chosen->metric == &result.total().delay())) continue;
    const bool is_delay = comparison.metric == &result.total().delay();
    if (is_delay ||
        (comparison.can_decide_run && (chosen == nullptr || severity(comparison.verdict) > severity(chosen->verdict))))
      chosen = &comparison;
  }
  return chosen;
}

Conclusion compare_with_theory(const ResultInputs& inputs, const MinSampleSize& min_sample,
                               const result::Result& result) {
  const std::string& inexact_reason = inputs.prediction.total.inexact_reason;
  const MetricComparison* comparison = deciding_comparison(inputs, result);
  const bool is_accumulating = inputs.run->meters->total().counts.is_accumulating();
  // A service can be up while resends overload a link around it.
  if (comparison == nullptr ||
      (is_accumulating && comparison->scale == Scale::kAvailability && comparison->verdict == Verdict::kAgrees)) {
    return {Verdict::kNoModel,
            fmt::format("Theory has no prediction here: {}.{}", inexact_reason,
                        is_accumulating ? " Many packets are still in flight, so a queue may be growing." : "")};
  }
  std::string message;
  if (comparison->verdict == Verdict::kInconclusive) {
    message = why_inconclusive(inputs, min_sample, *comparison);
  } else if (comparison->verdict == Verdict::kApproximate) {
    message = fmt::format("Theory is only approximate here: {}. For comparison, {}.",
                          comparison->inexact_reason.empty() ? inexact_reason : comparison->inexact_reason,
                          both_clauses(*comparison));
  } else if (comparison->verdict == Verdict::kDiffers) {
    message = fmt::format("The run differs from theory by more than chance: {}.", both_clauses(*comparison));
    const auto forced = std::ranges::find_if(inputs.prediction.links, &LinkPrediction::is_forced_mm1);
    if (forced != inputs.prediction.links.end()) message += " The link was " + forced->remark + ".";
  } else {
    message = fmt::format("The run agrees with theory: {}.", both_clauses(*comparison));
  }
  // Under random access, the throughput is the metric of most interest.
  for (const MetricComparison& other : inputs.judge.comparisons()) {
    if (&other == comparison || !other.predicted || result.links_size() != 1 ||
        other.metric != &result.links(0).successes())
      continue;
    message += " T" + both_clauses(other).substr(1) + ".";
  }
  if (!result.total().delay().has_predicted() && !inexact_reason.empty() &&
      comparison->verdict != Verdict::kApproximate)
    message += " Delay has no model: " + inexact_reason + ".";
  return {comparison->verdict, message};
}

std::string explain_ending(const Measurement& run) {
  const std::string when = format_time(to_seconds(run.elapsed));
  const std::string in_flight = format_count(run.meters->total().counts.in_flight(), "packet");
  switch (run.ending) {
    case Ending::kFinished:
      return "";
    case Ending::kInterrupted:
      return fmt::format(" The run was interrupted after {}.", when);
    case Ending::kTooManyInFlight:
      return fmt::format(" The run stopped after {} with {} in flight, the limit that bounds its memory.", when,
                         in_flight);
    case Ending::kStalled:
      return fmt::format(" The run stopped after {}, since nothing more was getting through; {} stayed in flight.",
                         when, in_flight);
    case Ending::kPrecisionNotReached:
      return fmt::format(" The precision was not reached within the limit of {}.",
                         run.clock == Clock::kReal ? format_time(to_seconds(limits::kPrecisionRealTime))
                                                   : format_count(limits::kPrecisionPackets, "packet"));
    case Ending::kHostTooSlow:
      return fmt::format(" The run was stopped after {} of model time.", when);
    case Ending::kEndOfTime:
      break;
  }
  return fmt::format(" The run stopped at the limit of {}.", when);
}

// Theory describes the time after all senders have started.
MinSampleSize min_sample_for(const ResultInputs& inputs) {
  const Measurement& run = *inputs.run;
  const Time from = run.meters->edge(run.steady.loaded.first);
  if (to_seconds(run.all_started - from) <= to_seconds(run.elapsed - from) * 1e-4) return inputs.prediction.min_sample;
  return {INFINITY, fmt::format("not all senders start until {}; lengthen the run, or set 'warmup' past that",
                                format_time(to_seconds(run.all_started)))};
}

}  // namespace

void conclude(const ResultInputs& inputs, result::Result& result) {
  std::optional<Conclusion> conclusion = find_instability(inputs, result);
  if (inputs.run != nullptr) {
    const std::optional<Conclusion> distortion = find_distortion(inputs);
    const MinSampleSize min_sample = min_sample_for(inputs);
    inputs.judge.decide(min_sample, distortion.has_value());
    if (distortion) conclusion = distortion;
    if (!conclusion) conclusion = compare_with_theory(inputs, min_sample, result);
    conclusion->message += explain_ending(*inputs.run);
  }
  std::string warnings;
  for (const LinkPrediction& link : inputs.prediction.links) warnings += link.warning.empty() ? "" : " " + link.warning;
  if (!conclusion && !warnings.empty()) result.set_message(warnings.substr(1));
  if (!conclusion) return;
  result.set_verdict(name_of(conclusion->verdict));
  result.set_message(conclusion->message + warnings);
}

}  // namespace linklab
