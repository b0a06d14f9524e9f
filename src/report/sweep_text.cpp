#include "report/sweep_text.h"

#include <fmt/format.h>

#include <algorithm>

#include "report/figure_text.h"
#include "report/table.h"

namespace linklab {
namespace {

struct SweepColumn {
  std::string_view title;
  Measure measure;
  const result::Figure& (result::Point::*figure)() const;
};

// Delay, and beside it what else tells these points apart.
std::vector<SweepColumn> choose_columns(const result::Runs& sweep) {
  const auto any = [&](auto test) { return std::ranges::any_of(sweep.points(), test); };
  std::vector<SweepColumn> columns = {{"mean delay", Measure::kTime, &result::Point::delay}};
  if (any([](const result::Point& point) { return point.has_availability(); })) {
    columns.push_back({"availability", Measure::kPercent, &result::Point::availability});
  } else if (any([](const result::Point& point) { return point.has_successes(); })) {
    columns.push_back({"successes", Measure::kNumber, &result::Point::successes});
  } else if (any([](const result::Point& point) { return point.loss().measured() > 0; })) {
    columns.push_back({"loss", Measure::kPercent, &result::Point::loss});
  } else if (sweep.axes_size() == 1) {
    columns.push_back({"throughput", Measure::kRate, &result::Point::throughput});
  }
  return columns;
}

}  // namespace

std::string summarize_sweep(const result::Runs& sweep) {
  const std::vector<SweepColumn> columns = choose_columns(sweep);
  std::string layout(sweep.axes_size(), 'l');
  std::vector<std::string> heading;
  for (const result::Axis& axis : sweep.axes()) heading.push_back(printable(axis.path()));
  for (const SweepColumn& column : columns) {
    layout += "rr";
    heading.insert(heading.end(), {std::string(column.title), "theory"});
  }
  heading.emplace_back("verdict");
  Table table(layout + "l");
  table.add(heading);
  for (const result::Point& point : sweep.points()) {
    std::vector<std::string> cells;
    for (const std::string& value : point.values()) cells.push_back(printable(value));
    for (const SweepColumn& column : columns) {
      const FigureText text = show_figure((point.*column.figure)(), column.measure);
      cells.insert(cells.end(), {text.measured_with_unit(), text.predicted_with_unit()});
    }
    cells.push_back(verdict_words(point.verdict()));
    table.add(cells);
  }
  const std::string each =
      sweep.replications() > 1 ? ", " + format_count(sweep.replications(), "replication") + " each" : "";
  return wrap(fmt::format("{}: {} on the {} clock{}", printable(sweep.name()),
                          format_count(sweep.points_size(), "point"), sweep.clock(), each)) +
         "\n" + table.text() + "\n" + wrap(sweep.message());
}

}  // namespace linklab
