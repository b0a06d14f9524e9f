#include "report/table_notes.h"

#include <algorithm>

#include "report/metric_rows.h"
#include "report/phase_rows.h"

namespace linklab {
namespace {

std::string note_with_reason(const std::string& reason) {
  return "? The interval may be far too narrow, because " +
         (reason.empty() ? "it rests on few packets or on values that were still drifting" : printable(reason)) + ".";
}

}  // namespace

std::vector<std::string> table_notes(const result::Result& result, size_t max_nodes) {
  std::vector<const result::Metric*> shown;
  for (const MetricRow& row : metric_rows(result)) {
    if (row.metric != nullptr) shown.push_back(row.metric);
  }
  if (result.senders_size() > 1) {
    for (const result::Flow* flow : slowest_senders(result, max_nodes)) shown.push_back(&flow->delay());
  }
  if (result.links_size() > 1) {
    for (const result::Link* link : busiest_links(result, max_nodes)) shown.push_back(&link->delay());
  }
  for (const result::Phase& phase : result.phases())
    shown.push_back(&(phase.total().*main_phase_column(result).metric)());
  std::vector<std::string> notes;
  const auto is_marked = [](const result::Metric* metric) {
    return !show_metric(*metric, Measure::kNumber).mark.empty();
  };
  if (std::ranges::any_of(shown, is_marked)) notes.push_back(note_with_reason(result.unreliable_reason()));
  if (std::ranges::any_of(shown, [](const result::Metric* metric) { return is_near_miss(*metric); })) {
    notes.push_back(std::string("* Theory lies outside the interval, but by no more than ") +
                    (result.clock() == "real" ? "chance and the emulation error explain" : "chance explains") +
                    ". About 1 interval in 20 misses the true value.");
  }
  return notes;
}

std::string unreliable_note(const result::Runs& runs) {
  const auto marked = std::ranges::find_if(runs.runs(), &result::Result::has_unreliable_reason);
  if (marked == runs.runs().end()) return note_with_reason("");
  return note_with_reason((runs.runs_size() > 1 ? "in at least one run " : "") + marked->unreliable_reason());
}

}  // namespace linklab
