#include <fmt/format.h>

#include <algorithm>

#include "core/text/text.h"
#include "report/html/sections.h"
#include "report/metric_rows.h"

namespace linklab::page {
namespace {

constexpr size_t kLinksCharted = 4;

// Charts the probability of each state, leaving out the highest states if they are too rare to see.
Chart states_chart(Chart chart, const google::protobuf::RepeatedPtrField<result::Metric>& metrics) {
  const auto height = [](const result::Metric& state) { return std::fmax(state.measured(), state.predicted()); };
  std::vector<const result::Metric*> states;
  double highest = 0;
  for (const result::Metric& state : metrics) {
    states.push_back(&state);
    highest = std::fmax(highest, height(state));
  }
  while (states.size() > 2 && !(height(*states.back()) > highest / 200)) states.pop_back();
  if (states.size() < 2) return {};
  chart.x.is_whole = true;
  chart.y = {"Fraction of time", Measure::kPercent};
  chart.series = bars_beside_theory(states);
  // So many rings would hide the bars.
  if (states.size() > 40 && chart.series.size() > 1) chart.series.back().mark = Mark::kLine;
  if (states.front()->has_low()) chart.caption = "Whiskers are 95% intervals.";
  if (std::ssize(states) < metrics.size())
    chart.caption += fmt::format(" States above {} are too rare to see.", states.size() - 1);
  return chart;
}

Chart drift_chart(const result::Link& link) {
  Series successes{"successes", Mark::kLine, 0};
  Series arrivals{"arrivals", Mark::kDashes, 1};
  for (const result::Drift& drift : link.drift()) {
    successes.data.push_back({drift.backlog(), drift.successes()});
    arrivals.data.push_back({drift.backlog(), drift.arrivals()});
  }
  if (successes.data.empty()) return {};
  Series stable{"stable", Mark::kPoints, 2};
  Series unstable{"unstable", Mark::kRings, 3};
  for (const result::Equilibrium& point : link.equilibria())
    (point.stable() ? stable : unstable).data.push_back({point.backlog(), point.throughput()});
  std::string caption =
      "These curves are predictions. The backlog grows where arrivals lie above successes, and shrinks elsewhere.";
  if (link.has_collapse_time() && std::isfinite(link.collapse_time()))
    caption += " From an empty start, collapse is expected after " + format_time(Seconds(link.collapse_time())) + ".";
  return {.name = "drift",
          .title = "Drift and equilibria at " + in_quotes(link.name()),
          .caption = caption,
          .x = {.title = "Backlog", .unit = "stations", .is_whole = true},
          .y = {"Rate", Measure::kNumber, "packets per slot"},
          .series = {successes, arrivals, stable, unstable}};
}

}  // namespace

Chart aloha_curve(const result::Link& link) {
  const std::string model = lower_case(link.model());
  if (model.find("aloha") == std::string::npos) return {};
  const std::string period = contention_period(link);
  const double exposure = period == "slot" ? 1 : 2;
  const auto point = [](const Datum& attempts, Datum successes) {
    successes.x = attempts.y;
    return std::vector{successes};
  };
  Series curve{period == "slot" ? "S = G exp(−G)" : "S = G exp(−2G)", Mark::kLine, 6};
  const double reach =
      std::fmax(4 / exposure, 1.1 * std::fmax(link.attempts().measured(), link.attempts().predicted()));
  constexpr int kSteps = 100;
  for (int i = 0; i <= kSteps; ++i) {
    const double attempts = reach * std::pow(static_cast<double>(i) / kSteps, 2);
    curve.data.push_back({attempts, attempts * std::exp(-exposure * attempts)});
  }
  return {.name = "aloha-throughput",
          .title = "ALOHA's throughput at " + in_quotes(link.name()),
          .caption =
              "The curve holds for many stations whose attempts are Poisson. A link with few stations or a widely "
              "varying backlog can lie off the curve.",
          .x = {"Offered load G", Measure::kNumber, "attempts per " + period},
          .y = {"Throughput S", Measure::kNumber, "per " + period},
          .series = {curve,
                     {"theory for this link", Mark::kRings, 1,
                      point(predicted_datum(0, link.attempts()), predicted_datum(0, link.successes()))},
                     {"measured", Mark::kPoints, 0,
                      point(measured_datum(0, link.attempts()), measured_datum(0, link.successes()))}}};
}

std::vector<Series> bars_beside_theory(const std::vector<const result::Metric*>& metrics) {
  Series measured{"measured", Mark::kBars, 0};
  Series theory{"theory", Mark::kRings, 1};
  for (const result::Metric* metric : metrics) {
    const auto place = static_cast<double>(measured.data.size());
    measured.data.push_back(measured_datum(place, *metric));
    theory.data.push_back(predicted_datum(place, *metric));
  }
  const auto is_exact = [](const result::Metric* metric) { return metric->has_predicted() && !metric->approximate(); };
  if (std::ranges::any_of(metrics, &result::Metric::approximate))
    theory.name = std::ranges::any_of(metrics, is_exact) ? "theory (in part approximate)" : "theory (approximate)";
  if (std::ranges::any_of(metrics, &result::Metric::has_measured)) return {measured, theory};
  theory.mark = Mark::kBars;
  return {theory};
}

std::vector<Chart> state_charts(const result::Result& result) {
  std::vector<Chart> charts;
  for (const result::Link* link : busiest_links(result, kLinksCharted)) {
    charts.push_back(states_chart({.name = "states",
                                   .title = "State probabilities at " + in_quotes(link->name()),
                                   .x = {"Number in system", Measure::kNumber, "packets"}},
                                  link->states()));
    if (result.links().size() > static_cast<int>(kLinksCharted))
      charts.back().caption += fmt::format(" This is one of the {} busiest links.", kLinksCharted);
    charts.push_back(states_chart({.name = "backlog-states",
                                   .title = "Backlog probabilities at " + in_quotes(link->name()),
                                   .x = {"Backlog", Measure::kNumber, "stations"}},
                                  link->backlog_states()));
  }
  return charts;
}

std::vector<Chart> contention_charts(const result::Result& result) {
  std::vector<Chart> charts;
  for (const result::Link* link : busiest_links(result, kLinksCharted))
    charts.insert(charts.end(), {aloha_curve(*link), drift_chart(*link)});
  return charts;
}

}  // namespace linklab::page
