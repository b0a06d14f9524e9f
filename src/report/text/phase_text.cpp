#include "report/text/phase_text.h"

#include <algorithm>
#include <set>

#include "core/text/text.h"
#include "report/metric_rows.h"
#include "report/phase_rows.h"
#include "report/text/table.h"

namespace linklab {
namespace {

constexpr size_t kMaxPhasesListed = 12;

std::string plain_value(const result::Metric& metric, Measure measure, bool has_run) {
  MetricText text = show_metric(metric, measure);
  text.spread = text.mark = "";
  return has_run ? text.measured_with_unit() : text.predicted_with_unit();
}

// A prediction may be far from the measurement, and then needs a unit of its own.
std::string theory_by_itself(result::Metric metric, Measure measure) {
  metric.clear_measured();
  metric.clear_low();
  metric.clear_high();
  return show_metric(metric, measure).predicted_with_unit();
}

// The first phase with each verdict stands for the rest.
std::string explain_phases(const std::vector<const result::Phase*>& phases) {
  std::set<std::string> verdicts = {"agrees"};
  std::string text;
  for (const result::Phase* phase : phases) {
    const std::string& reason = phase->has_message() ? phase->message() : phase->total().note();
    if (!reason.empty() && verdicts.insert(phase->verdict()).second)
      text += wrap(phase_time(*phase) + ": " + reason, 2);
  }
  return text.empty() ? "" : "\n" + text;
}

// `extra_columns` says how many of the columns that are not compared with theory there is room for.
std::string phase_table(const result::Result& result, const std::vector<const result::Phase*>& phases,
                        int extra_columns) {
  const bool has_run = result.has_clock();
  const PhaseColumn column = main_phase_column(result);
  const bool leads_with_delay = column.measure == Measure::kTime;
  const bool shows_loss = extra_columns > 0 && std::ranges::any_of(phases, [](const result::Phase* phase) {
                            return is_nonzero(phase->total().loss());
                          });
  const bool shows_other = extra_columns > (shows_loss ? 1 : 0);
  const bool has_theory = std::ranges::any_of(
      phases, [&](const result::Phase* phase) { return (phase->total().*column.metric)().has_predicted(); });
  Table table("lrrrrl");
  table.add({"Phase",
             !shows_other       ? ""
             : leads_with_delay ? "throughput"
                                : "mean delay",
             shows_loss ? "loss" : "", has_run ? column.title : "",
             !has_run     ? column.title
             : has_theory ? "theory"
                          : "",
             has_run ? "verdict" : ""});
  for (const result::Phase* phase : phases) {
    const result::Flow& total = phase->total();
    const result::Metric& metric = (total.*column.metric)();
    const MetricText text = show_metric(metric, column.measure);
    const std::string other = leads_with_delay ? plain_value(total.throughput(), Measure::kRate, has_run)
                                               : plain_value(total.delay(), Measure::kTime, has_run);
    const std::string loss = (has_run ? total.loss().has_measured() : total.has_loss())
                                 ? format_percent(has_run ? total.loss().measured() : total.loss().predicted())
                                 : "";
    table.add({phase_time(*phase), shows_other ? other : "", shows_loss ? loss : "", text.measured_with_unit(),
               theory_by_itself(metric, column.measure),
               verdict_label(phase->verdict()) + (is_near_miss(metric) ? " *" : "")});
    std::string settings = wrap("  " + phase_description(*phase), 2);
    settings.pop_back();
    table.add_line(settings);
  }
  return table.text();
}

}  // namespace

std::string list_phases(const result::Result& result) {
  if (result.phases().empty()) return "";
  const std::vector<const result::Phase*> phases = longest_phases(result, kMaxPhasesListed);
  const auto fits = [](const std::string& line) { return display_width(line) <= kScreenWidth; };
  std::string table;
  for (int extra_columns = 2; extra_columns >= 0; --extra_columns) {
    table = phase_table(result, phases, extra_columns);
    if (std::ranges::all_of(split(table, '\n'), fits)) break;
  }
  const std::string note = phases_left_out_note(result, kMaxPhasesListed);
  return "\n" + table + (note.empty() ? "" : wrap(note)) + explain_phases(phases);
}

}  // namespace linklab
