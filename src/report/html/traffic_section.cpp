#include <span>
#include "core/text/text.h"
#include "report/html/markup.h"
#include "report/html/sections.h"
#include "report/text/traffic_text.h"

namespace linklab::page {
namespace {

constexpr int kMaxChartedDirections = 6;

std::string html_table_of(const std::vector<std::vector<std::string>>& rows) {
  if (rows.size() < 2) return "";
  HtmlTable table(rows.front());
  for (const std::vector<std::string>& row : std::span(rows).subspan(1)) {
    std::vector<std::string> cells;
    for (const std::string& cell : std::span(row).subspan(1)) cells.push_back(escaped(cell));
    table.add(row.front(), cells);
  }
  return table.html();
}

void add_direction_charts(const result::Result& result, int index, std::vector<Chart>& charts,
                          std::vector<Chart>& drop_charts) {
  const result::Traffic& traffic = result.traffic(index);
  Series carried{"carried", Mark::kLine, 0};
  Series capacity{"capacity", Mark::kDashes, 1};
  Series delay{"mean", Mark::kPoints, 0};
  Series longest{"longest", Mark::kRings, 2};
  Series drops{"dropped", Mark::kBars, 2};
  bool has_drops = false;
  for (const result::TrafficInterval& interval : traffic.intervals()) {
    const double x = (interval.from() + interval.to()) / 2;
    carried.data.push_back({x, interval.carried()});
    capacity.data.push_back({x, interval.has_capacity() ? interval.capacity() : kUnknown});
    delay.data.push_back({x, interval.has_delay() ? interval.delay() : kUnknown});
    longest.data.push_back({x, interval.has_delay() ? interval.delay_max() : kUnknown});
    drops.data.push_back(
        {.x = x, .y = static_cast<double>(interval.dropped()), .width = interval.to() - interval.from()});
    has_drops = has_drops || interval.dropped() > 0;
  }
  const auto add = [&](std::vector<Chart>& list, const std::string& what, ChartAxis y, std::vector<Series> series) {
    Chart& chart = list.emplace_back(time_series_frame(result, what + "-" + std::to_string(index + 1),
                                                       traffic.direction() + ": " + what, std::move(y)));
    chart.series = std::move(series);
  };
  add(charts, "throughput", {"Throughput", Measure::kBandwidth}, {carried, capacity});
  add(charts, "delay", {"One-way delay", Measure::kTime}, {longest, delay});
  if (has_drops) add(drop_charts, "drops", {"Drops in each interval", Measure::kNumber, "packets"}, {drops});
}

}  // namespace

std::string traffic_part(const result::Result& result) {
  std::vector<Chart> charts;
  std::vector<Chart> drop_charts;
  for (int i = 0; i < std::min(result.traffic_size(), kMaxChartedDirections); ++i)
    add_direction_charts(result, i, charts, drop_charts);
  std::string html = html_table_of(direction_rows(result));
  for (const std::string& text : describe_outcomes(result)) html += paragraph(text);
  html += html_table_of(largest_flow_rows(result)) + draw_all(charts) + draw_all(drop_charts) +
          truncation_note(kMaxChartedDirections, result.traffic_size(), "first", "directions");
  for (const std::string& text : describe_traffic(result)) html += paragraph(text);
  return html;
}

}  // namespace linklab::page
