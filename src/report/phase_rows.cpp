#include "report/phase_rows.h"

#include <fmt/format.h>
#include <algorithm>

#include "core/text/text.h"

namespace linklab {

std::vector<const result::Phase*> longest_phases(const result::Result& result, size_t max) {
  std::vector<const result::Phase*> phases;
  for (const result::Phase& phase : result.phases()) phases.push_back(&phase);
  if (phases.size() <= max) return phases;
  std::ranges::stable_sort(phases, std::greater<>(), &result::Phase::time);
  phases.resize(max);
  std::ranges::stable_sort(phases, {}, &result::Phase::from);
  return phases;
}

std::string phase_time(const result::Phase& phase) {
  if (!phase.has_to()) return "from " + format_time(Seconds(phase.from()));
  if (phase.stretches() > 1)
    return fmt::format("{} × {}", format_count(phase.stretches()),
                       format_time(Seconds(phase.time() / static_cast<double>(phase.stretches()))));
  return fmt::format("{} to {}", phase.from() > 0 ? format_time(Seconds(phase.from())) : "0",
                     format_time(Seconds(phase.to())));
}

std::string phase_description(const result::Phase& phase) {
  const std::string first =
      phase.stretches() > 1 ? ", first at " + (phase.from() > 0 ? format_time(Seconds(phase.from())) : "0") : "";
  return phase_settings(phase) + first +
         (phase.warmup() > 0 ? fmt::format(" (without the first {})", format_time(Seconds(phase.warmup()))) : "");
}

std::string phase_settings(const result::Phase& phase) {
  return phase.label().empty() ? "as at the start" : printable(shortened(phase.label(), 200));
}

PhaseColumn main_phase_column(const result::Result& result) {
  const auto has_endless_tcp = [](const result::Phase& phase) {
    const result::Flow& total = phase.total();
    return (total.has_rtt() || total.has_transfer_note()) && !total.has_completion() && total.has_goodput();
  };
  if (std::ranges::any_of(result.phases(), has_endless_tcp))
    return {"goodput", &result::Flow::goodput, Measure::kBandwidth};
  const auto is_predicted = [&](auto metric) {
    return std::ranges::any_of(result.phases(),
                               [&](const result::Phase& phase) { return (phase.total().*metric)().has_predicted(); });
  };
  // The table shows what the verdicts rest on.
  if (!is_predicted(&result::Flow::delay) && is_predicted(&result::Flow::completion))
    return {"completion", &result::Flow::completion, Measure::kTime};
  if (!is_predicted(&result::Flow::delay) && is_predicted(&result::Flow::throughput))
    return {"throughput", &result::Flow::throughput, Measure::kRate};
  return {"mean delay", &result::Flow::delay, Measure::kTime};
}

std::string phases_left_out_note(const result::Result& result, size_t max) {
  const size_t shown = std::min<size_t>(max, result.phases_size());
  const uint64_t all = result.phases_size() + result.phases_left_out();
  if (shown == all) return "";
  return fmt::format("These are the longest {} of {} phases. The JSON result has {}.", shown, format_count(all),
                     result.phases_left_out() > 0 ? format_count(result.phases_size()) : "all of them");
}

}  // namespace linklab
