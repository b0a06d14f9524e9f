#include "experiment/metrics/phase_metrics.h"

#include <fmt/format.h>
#include <algorithm>
#include <map>

#include "core/text/text.h"
#include "scenario/changes/change_schedule.h"

namespace linklab {
namespace {

std::string settings_object(const std::vector<Setting>& settings) {
  std::string json;
  for (const Setting& setting : settings)
    json += (json.empty() ? "" : ", ") + json_string(setting.path) + ": " + json_string(setting.value);
  return "{" + json + "}";
}

void describe_phase(const Phase& phase, const Measurement* run, bool is_end_known, result::Phase& out) {
  out.set_from(to_seconds(phase.from).value);
  if (is_end_known || (phase.stretches == 1 && phase.to < kLongestTime)) {
    out.set_to(to_seconds(phase.to).value);
    out.set_stretches(phase.stretches);
    out.set_time(to_seconds(phase.time).value);
  }
  out.set_settings(settings_object(phase.settings));
  out.set_label(describe_settings(phase.settings));

  const std::optional<Measurement> measured =
      run != nullptr ? std::optional(measurement_of(phase, *run)) : std::nullopt;
  result::Result own =
      make_phase_result(*phase.configuration, predict(*phase.configuration), measured ? &*measured : nullptr,
                        measured ? carry_over_reason(phase, *measured) : "");
  if (own.has_warmup()) out.set_warmup(own.warmup());
  if (own.has_verdict()) out.set_verdict(own.verdict());
  if (own.has_message()) out.set_message(own.message());
  out.mutable_total()->Swap(own.mutable_total());
  out.mutable_senders()->Swap(own.mutable_senders());
  out.mutable_links()->Swap(own.mutable_links());
}

}  // namespace

Measurement measurement_of(const Phase& phase, const Measurement& run) {
  const Scenario& configuration = *phase.configuration;
  Measurement measured{.clock = run.clock,
                       .meters = phase.meters->closed(),
                       .transfers = run.transfers,
                       .elapsed = phase.meters->time(),
                       .all_started = std::max(run.all_started - phase.from, Time()),
                       .host = {.spare = run.host.spare},
                       .processes = run.processes,
                       .min_lengths = min_run_lengths(configuration),
                       .is_pooled = phase.stretches > 1};
  if (run.meters) {
    for (const auto& [ends, path] : run.meters->paths())
      measured.meters->path(ends.first, ends.second).lost = path.lost;
  }
  // Every stretch of a recurring phase has a transient of its own, so leaving out the first few would not help.
  const bool drains =
      run.meters && run.meters->total().counts.sent == configuration.length.packets && phase.to == run.elapsed;
  measured.steady =
      find_steady_state(*measured.meters, !configuration.warm_up && !measured.is_pooled, measured.all_started, drains);
  return measured;
}

std::string carry_over_reason(const Phase& phase, const Measurement& measured) {
  if (phase.stretches > 1) {
    return fmt::format(
        "the phase comes in stretches of {}, and each starts with the queues that the one before it left",
        format_time(to_seconds(phase.time) / static_cast<double>(phase.stretches)));
  }
  // A few packets can stand for a long transient, as when an ALOHA channel has collapsed.
  constexpr uint64_t kPacketsPerInherited = 10'000;
  if (phase.inherited_packets * kPacketsPerInherited <= measured.meters->total().counts.sent) return "";
  return fmt::format("the phase began with {} still under way", format_count(phase.inherited_packets, "packet"));
}

void describe_phases(const PhaseList& phases, const Measurement* run, result::Result& result) {
  const bool is_end_known = std::ranges::max_element(phases.phases(), {}, &Phase::to)->to < kLongestTime;
  std::map<uint64_t, uint32_t> index_of;
  for (const Phase& phase : phases.phases()) {
    index_of[phase.id] = result.phases_size();
    describe_phase(phase, run, is_end_known, *result.add_phases());
  }
  if (phases.left_out() > 0) result.set_phases_left_out(phases.left_out());
  for (const auto& [from, to, phase] : phases.first_stretches()) {
    result::Stretch& stretch = *result.add_stretches();
    stretch.set_from(to_seconds(from).value);
    if (to < kLongestTime) stretch.set_to(to_seconds(to).value);
    if (index_of.contains(phase)) stretch.set_phase(index_of[phase]);
  }
}

Prediction prediction_across_phases(const Scenario& scenario, const result::Result& result) {
  const FlowPrediction none{.inexact_reason = "theory applies only to each phase"};
  Prediction prediction{.total = none, .senders = std::vector(scenario.senders.size(), none)};
  prediction.services.resize(scenario.services.size(), {.inexact_reason = none.inexact_reason});
  const bool has_times =
      std::ranges::all_of(result.phases(), [](const result::Phase& phase) { return phase.time() > 0; });
  for (int i = 0; i < static_cast<int>(scenario.links.size()); ++i) {
    LinkPrediction& link = prediction.links.emplace_back(LinkPrediction{.inexact_reason = none.inexact_reason});
    double weights = 0;
    for (const result::Phase& phase : result.phases()) {
      const double weight = has_times ? phase.time() : 1;
      weights += weight;
      link.offered_load += (phase.links(i).offered_load() - link.offered_load) * weight / weights;
      link.model = weight == weights || link.model == phase.links(i).model() ? phase.links(i).model() : "changing";
    }
  }
  return prediction;
}

}  // namespace linklab
