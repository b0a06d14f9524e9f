#include <fmt/format.h>

#include <algorithm>

#include "core/text/text.h"
#include "report/metric_text.h"
#include "report/text/summary.h"
#include "report/text/table.h"

namespace linklab {
namespace {

std::string count_matches(const result::Link& link) {
  int tested = 0;
  int inside = 0;
  for (const result::Moment& moment : link.timeline()) {
    const result::Metric& metric = moment.in_system();
    if (!metric.has_predicted() || !metric.has_low() || moment.time() == 0) continue;
    ++tested;
    inside += metric.low() <= metric.predicted() && metric.predicted() <= metric.high() ? 1 : 0;
  }
  if (tested == 0) return "";
  return fmt::format(
      "The exact transient is inside the 95% interval at {} of {} points; the verdict below is on the first run's "
      "steady state alone. ",
      inside, tested);
}

}  // namespace

std::string draw_timeline(const result::Result& result) {
  constexpr int kRows = 10;
  constexpr int kStates = 2;
  const auto link = std::ranges::max_element(result.links(), {}, &result::Link::offered_load);
  if (link == result.links().end() || link->timeline().empty()) return "";
  const bool is_ensemble = result.replications() > 1;
  const bool has_theory = link->timeline(0).in_system().has_predicted();
  std::vector<std::string> titles = {"time", is_ensemble ? "mean in system" : "in system", has_theory ? "theory" : ""};
  for (int n = 0; n < kStates && is_ensemble; ++n)
    titles.insert(titles.end(), {fmt::format("P({})", n), has_theory ? "theory" : ""});
  Table table("rrrrrrr");
  table.add(titles);
  const int last = link->timeline_size() - 1;
  for (int row = 0; row <= std::min(kRows, last); ++row) {
    const result::Moment& moment = link->timeline(last <= kRows ? row : row * last / kRows);
    const MetricText text = show_metric(moment.in_system(), Measure::kNumber);
    std::vector<std::string> cells = {format_time(Seconds(moment.time())), text.measured_with_unit(), text.predicted};
    for (int n = 0; n < std::min(kStates, moment.states_size()); ++n) {
      const result::Metric& state = moment.states(n);
      cells.insert(cells.end(), {format_fixed(state.measured(), 3),
                                 state.has_predicted() ? format_fixed(state.predicted(), 3) : ""});
    }
    table.add(cells);
  }
  return fmt::format("\n{} over time, {}:\n{}", in_quotes(link->name()),
                     is_ensemble ? "across " + format_count(result.replications(), "run") : "in this run",
                     table.text()) +
         wrap(count_matches(*link) +
              fmt::format("The time average of a run is {}. --json has every point.",
                          show_metric(link->time_average(), Measure::kNumber).measured_with_unit()));
}

}  // namespace linklab
