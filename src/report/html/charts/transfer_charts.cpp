#include <fmt/format.h>
#include <algorithm>

#include "core/text/text.h"
#include "report/html/palette.h"
#include "report/html/sections.h"
#include "report/metric_rows.h"

namespace linklab::page {
namespace {

std::string connection_name(const result::Connection& connection, const result::Result& result) {
  const bool has_siblings =
      std::ranges::count(result.connections(), connection.sender(), &result::Connection::sender) > 1;
  return has_siblings ? fmt::format("{} {}", connection.sender(), connection.station()) : connection.sender();
}

// A reaction is drawn at the point before it, where the window was at its peak.
std::vector<Datum> reactions(const std::vector<Datum>& window, const Numbers& counts, const std::string& what) {
  std::vector<Datum> data;
  for (size_t i = 0; i < std::min<size_t>(window.size(), counts.size()); ++i) {
    if (counts[static_cast<int>(i)] <= 0) continue;
    data.push_back(window[i > 0 && window[i - 1].y > window[i].y ? i - 1 : i]);
    data.back().note = what;
  }
  return data;
}

Chart window_chart(const result::Result& result) {
  Chart chart = time_series_frame(result, "congestion-window", "The congestion window",
                                  {"Congestion window", Measure::kNumber, "segments"});
  bool has_losses = false;
  bool has_marks = false;
  size_t style = 0;
  for (const result::Connection& connection : result.connections()) {
    const std::string name = connection_name(connection, result);
    const std::vector<Datum> window = zipped(connection.time(), connection.window());
    chart.series.push_back({name, Mark::kLine, style, window});
    has_losses |=
        !chart.series.emplace_back(Series{name, Mark::kPoints, style, reactions(window, connection.losses(), "loss")})
             .data.empty();
    has_marks |=
        !chart.series
             .emplace_back(Series{name, Mark::kRings, style++, reactions(window, connection.marks(), "ECN mark")})
             .data.empty();
  }
  chart.key =
      std::string(has_losses ? "Filled points: losses. " : "") + (has_marks ? "Rings: ECN marks. " : "") + chart.key;
  return chart;
}

Chart round_trip_chart(const result::Result& result) {
  Chart chart = time_series_frame(result, "round-trip-time", "The queue as each connection sees it",
                                  {"Smoothed round-trip time", Measure::kTime});
  chart.caption = "What lies above a connection's lowest value is time spent in queues.";
  for (const result::Connection& connection : result.connections())
    chart.series.push_back({connection_name(connection, result), Mark::kLine, chart.series.size(),
                            zipped(connection.time(), connection.rtt())});
  return chart;
}

// Acknowledgements come in bursts, so neighbouring points are averaged.
std::vector<Datum> averaged_goodput(const result::Connection& connection) {
  constexpr double kPoints = 60;
  const std::vector<Datum> fine = zipped(connection.time(), connection.goodput());
  std::vector<Datum> data;
  double bits = 0;
  for (size_t i = 1, first = 0; i < fine.size(); ++i) {
    bits += fine[i].y * (fine[i].x - fine[i - 1].x);
    const double span = fine[i].x - fine[first].x;
    if (span <= 0 || span < (fine.back().x - fine.front().x) / kPoints) continue;
    data.push_back({fine[i].x - span / 2, std::exchange(bits, 0) / span});
    first = i;
  }
  return data;
}

Chart goodput_chart(const result::Result& result) {
  Chart chart = time_series_frame(result, "goodput-over-time", "Goodput over time", {"Goodput", Measure::kBandwidth});
  for (const result::Connection& connection : result.connections())
    chart.series.push_back(
        {connection_name(connection, result), Mark::kLine, chart.series.size(), averaged_goodput(connection)});
  return chart;
}

Chart fairness_chart(const result::Result& result) {
  Chart chart{.name = "fairness",
              .title = "Fairness between flows",
              .y = {"Goodput", Measure::kBandwidth},
              .is_horizontal = true};
  if (result.total().fairness().has_measured())
    chart.caption = fmt::format("Jain's index over all stations is {:.3f}. It is 1 if all get the same.",
                                result.total().fairness().measured());
  if (result.senders_size() == 1 && result.connections_size() > 1) {
    Series& bars = chart.series.emplace_back(Series{"measured", Mark::kBars, 0});
    for (const result::Connection& connection : result.connections()) {
      const std::vector<Datum> data = zipped(connection.time(), connection.goodput());
      double bits = 0;
      for (size_t i = 1; i < data.size(); ++i) bits += data[i].y * (data[i].x - data[i - 1].x);
      bars.data.push_back({static_cast<double>(bars.data.size()),
                           data.size() > 1 ? bits / (data.back().x - data.front().x) : kUnknown});
      chart.x.categories.push_back(connection_name(connection, result));
    }
  } else if (result.senders_size() > 1 && result.total().has_rtt()) {
    std::vector<const result::Metric*> goodputs;
    for (const result::Flow* sender : slowest_senders(result, 2 * kMaxListed)) {
      chart.x.categories.push_back(sender->name());
      goodputs.push_back(&sender->goodput());
    }
    chart.series = bars_beside_theory(goodputs);
  }
  return chart;
}

Chart completion_chart(const result::Result& result) {
  Chart chart{.name = "completion-time",
              .title = "Completion time against size",
              .caption = "Each point is the mean over the messages of about that size.",
              .x = {"Message size", Measure::kNumber, "bytes"},
              .y = {"Completion time", Measure::kTime}};
  for (const result::Flow& sender : result.senders()) {
    const result::Completions& curve = sender.completions();
    const size_t style = chart.series.size() / 2;
    if (curve.size().size() < 2 || style == kSeriesColours.size()) continue;
    chart.series.push_back({sender.name(), Mark::kPoints, style, zipped(curve.size(), curve.measured())});
    chart.series.push_back({sender.name(), Mark::kDashes, style, zipped(curve.size(), curve.predicted())});
    if (!curve.predicted().empty()) chart.key = "Points: measured. Dashed: theory.";
  }
  chart.x.is_log = spans_decades(chart.series, &Datum::x);
  chart.y.is_log = spans_decades(chart.series, &Datum::y);
  return chart;
}

}  // namespace

std::vector<Chart> transfer_charts(const result::Result& result) {
  return {window_chart(result), round_trip_chart(result), goodput_chart(result), fairness_chart(result),
          completion_chart(result)};
}

}  // namespace linklab::page
