#include "experiment/verdict/conclusion.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/limits.h"
#include "core/text/text.h"
#include "experiment/verdict/evidence.h"
#include "experiment/verdict/explanation.h"

namespace linklab {
namespace {

struct Conclusion {
  Verdict verdict = Verdict::kNoModel;
  std::string message;
};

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
  const Seconds model((sums.total(all, FlowSum::kModelDelay) + sums.total(all, FlowSum::kPath)) * kNanosecond /
                      std::max(1.0, sums.total(all, FlowSum::kDelivered)));
  const Seconds longest = run.meters->errors().max();
  const bool has_programs = inputs.scenario.has_real_senders();
  const bool stalled = has_programs && longest > std::max(model * 0.05, Seconds(50e-3));
  // Real programs often send a few packets with long pauses. Each then finds the host asleep, and one unlucky packet
  // can dominate the mean. The same holds for nodes in processes of their own.
  const double delivered = std::max(1.0, sums.total(all, FlowSum::kDelivered));
  const bool slowed =
      stalled || (has_programs || run.processes ? added - longest / delivered > std::max(model * 0.05, Seconds(250e-6))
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

// Theory for TCP and messages gives means over transfers that have started and are complete.
std::optional<Conclusion> find_inconclusive_transfer(const ResultInputs& inputs, const RunEvidence& evidence,
                                                     const MetricComparison& comparison) {
  const Measurement& run = *inputs.run;
  if (!run.transfers || comparison.verdict == Verdict::kAgrees || comparison.verdict == Verdict::kDiffers)
    return std::nullopt;
  const auto because = [&](const std::string& reason) {
    return Conclusion{Verdict::kInconclusive, fmt::format("This {} cannot tell: {}, but {}.", inputs.subject(),
                                                          both_clauses(comparison), reason)};
  };
  if (run.all_started > run.elapsed / 2 && !inputs.scenario.has_finite_traffic())
    return because("not all senders start until " + format_time(to_seconds(run.all_started)));
  if (!inputs.scenario.has_finite_traffic()) return std::nullopt;
  if (!comparison.measured)
    return because("no message was completed within the measured time. Remove the run's length and its warm-up");
  if (evidence.is_deterministic && !comparison.exact) return std::nullopt;
  return because("it is a single trial. `sweep --replications` gives the mean of many");
}

std::string explain_lost_messages(const ResultInputs& inputs) {
  const FlowCounts& counts = inputs.run->meters->total().counts;
  const RunLength& length = inputs.scenario.length;
  if (length.duration || length.packets || length.precision || inputs.run->ending == Ending::kInterrupted ||
      counts.messages == counts.completed_messages)
    return "";
  return fmt::format(" {} could not be completed: packets were lost for good, or TCP gave up after repeated timeouts.",
                     format_count(counts.messages - counts.completed_messages, "message"));
}

Conclusion compare_with_theory(const ResultInputs& inputs, const RunEvidence& evidence, const result::Result& result) {
  const std::string& inexact_reason = inputs.prediction.total.inexact_reason;
  const std::string& transfer_note = result.total().transfer_note();
  const MetricComparison* comparison = deciding_comparison(inputs, result);
  const std::string growth = explain_growth(inputs);
  // A service can be up while resends overload a link around it.
  const bool is_accumulating = !growth.empty() || inputs.run->meters->total().counts.is_accumulating();
  if (comparison == nullptr ||
      (is_accumulating && comparison->scale == Scale::kAvailability && comparison->verdict == Verdict::kAgrees)) {
    const std::string in_flight = is_accumulating ? " Many packets are still in flight." : "";
    return {Verdict::kNoModel,
            fmt::format("Theory has no prediction here: {}.{}",
                        comparison == nullptr && !transfer_note.empty() ? transfer_note : inexact_reason,
                        growth.empty() ? in_flight : growth)};
  }
  if (std::optional<Conclusion> conclusion = find_inconclusive_transfer(inputs, evidence, *comparison))
    return *conclusion;
  // An approximation of a steady state says nothing about a run that has left it.
  if (!growth.empty() && comparison->verdict == Verdict::kApproximate)
    return {Verdict::kInconclusive, growth.substr(1) + " For comparison, " + both_clauses(*comparison) + "."};
  std::string message = explain_verdict(inputs, evidence, *comparison);
  // If theory gives the delay exactly, then the queues are stable, and the verdict has already said what is slow.
  if (!result.total().delay().has_predicted() || result.total().delay().approximate()) message += growth;
  // Under random access, the throughput is the metric of most interest.
  for (const MetricComparison& other : inputs.judge.comparisons()) {
    if (&other == comparison || !other.predicted || result.links_size() != 1 ||
        other.metric != &result.links(0).successes())
      continue;
    message += " T" + both_clauses(other).substr(1) + ".";
  }
  if (!result.total().delay().has_predicted() && !inexact_reason.empty() && !inputs.run->transfers &&
      comparison->verdict != Verdict::kApproximate)
    message += " Delay has no model: " + inexact_reason + ".";
  return {comparison->verdict, message};
}

// The run gets the most serious verdict of its phases. An overload that passes does not make it unstable.
std::optional<Conclusion> sum_up_phases(const ResultInputs& inputs, const result::Result& result) {
  if (result.phases().empty()) return std::nullopt;
  const result::Phase& last = *std::ranges::max_element(result.phases(), {}, &result::Phase::to);
  // An overload that recurs has not passed if the queue never drains in between.
  const std::string growth = explain_growth(inputs);
  const bool ends_unstable =
      (last.verdict() == name_of(Verdict::kUnstable) && last.stretches() == 1) || !growth.empty();
  Verdict worst = Verdict::kAgrees;
  std::vector<std::string> counts;
  std::string note = growth;
  for (const Verdict verdict : {Verdict::kAgrees, Verdict::kApproximate, Verdict::kNoModel, Verdict::kInconclusive,
                                Verdict::kDiffers, Verdict::kUnstable, Verdict::kDistorted}) {
    const auto count = std::ranges::count(result.phases(), name_of(verdict), &result::Phase::verdict);
    if (count == 0) continue;
    std::string label = name_of(verdict);
    std::ranges::replace(label, '_', ' ');
    counts.push_back(fmt::format("'{}' for {}", label, format_count(count, "phase")));
    // Whether the host distorted the run is decided for the run as a whole.
    const bool is_passing = verdict == Verdict::kDistorted || (verdict == Verdict::kUnstable && !ends_unstable);
    if (is_passing && verdict == Verdict::kUnstable) note = " The overload passes, so it counts as 'no model'.";
    const Verdict counted = is_passing ? Verdict::kNoModel : verdict;
    if (severity(counted) > severity(worst)) worst = counted;
  }
  return Conclusion{
      worst,
      fmt::format("The settings change, so theory applies to each phase and not to the whole run. The verdict is {}.{}",
                  join_words(counts, "and"), note)};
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
    case Ending::kProcessFailed:
      return fmt::format(" The run failed after {}: {}.", when, split(run.processes->failure, '\n').front());
    case Ending::kEndOfTime:
      break;
  }
  return fmt::format(" The run stopped at the limit of {}.", when);
}

// Says how the real paths between processes can make a run differ from theory, or nothing if they cannot. A Poisson
// stream stays Poisson when each packet is delayed at random, so there they mostly just add their own delay.
std::string effect_of_paths(const ResultInputs& inputs) {
  const Scenario& scenario = inputs.scenario;
  if (!inputs.run->processes) return "";
  uint64_t lost = 0;
  for (const auto& [ends, path] : inputs.run->meters->paths()) lost += path.lost;
  if (lost > 0) return "it leaves out the real paths, which lost " + format_count(lost, "datagram");
  const bool is_open_poisson =
      scenario.services.empty() && std::ranges::all_of(scenario.senders, [](const SenderSpec& sender) {
        return sender.arrivals.is_poisson() && !sender.is_acknowledged() && !sender.message;
      });
  // Packets that are held up for as long as the gaps between them arrive in bunches.
  const Histogram& added = inputs.run->meters->additions();
  const bool are_bunched = scenario.total_rate() * (added.quantile(0.99) - added.quantile(0.01)) > 0.5;
  if ((is_open_poisson && !are_bunched) || scenario.against_mm1) return "";
  return "it leaves out the delays between processes, which lengthen round trips and shift packets against each other";
}

// The first metric is the mean delay of all packets, so its reason comes before any other.
void note_unreliable_intervals(const ResultInputs& inputs, const RunEvidence& evidence, result::Result& result) {
  for (const MetricComparison& comparison : inputs.judge.comparisons()) {
    const Shortfall& shortfall = evidence.shortfall_for(comparison.scale);
    if (!comparison.metric->unreliable() || !shortfall.undermines(*comparison.measured)) continue;
    result.set_unreliable_reason(shortfall.reason);
    return;
  }
}

}  // namespace

void conclude(const ResultInputs& inputs, result::Result& result) {
  std::optional<Conclusion> conclusion = find_instability(inputs, result);
  if (inputs.run != nullptr) {
    const std::optional<Conclusion> distortion = find_distortion(inputs);
    RunEvidence evidence = gather_evidence(inputs);
    evidence.is_distorted = distortion.has_value();
    inputs.judge.decide(evidence);
    note_unreliable_intervals(inputs, evidence, result);
    if (const std::string effect = effect_of_paths(inputs); !effect.empty()) inputs.judge.excuse_differences(effect);
    if (!inputs.carry_over_reason.empty()) inputs.judge.excuse_differences(inputs.carry_over_reason);
    if (distortion) conclusion = distortion;
    if (!conclusion) conclusion = sum_up_phases(inputs, result);
    if (!conclusion) conclusion = compare_with_theory(inputs, evidence, result);
    if (inputs.scope != Scope::kPhase)
      conclusion->message += explain_ending(*inputs.run) + explain_lost_messages(inputs);
  }
  std::string warnings;
  for (const LinkPrediction& link : inputs.prediction.links) warnings += link.warning.empty() ? "" : " " + link.warning;
  if (!conclusion && !warnings.empty()) result.set_message(warnings.substr(1));
  if (!conclusion) return;
  result.set_verdict(name_of(conclusion->verdict));
  result.set_message(conclusion->message + warnings);
}

}  // namespace linklab
