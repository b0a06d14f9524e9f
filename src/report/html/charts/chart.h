#pragma once

#include <cmath>
#include <limits>
#include <string>
#include <vector>

#include "report/metric_text.h"

namespace linklab::page {

inline constexpr double kUnknown = std::numeric_limits<double>::quiet_NaN();

// In seconds, per second and so on. One that cannot be placed is left out, and breaks a line.
struct Datum {
  double x = kUnknown;
  double y = kUnknown;
  double low = kUnknown;
  double high = kUnknown;
  // Of a bar, along x.
  double width = 0.7;
  // Added to what hovering shows.
  std::string note{};
};

enum class Mark { kBars, kLine, kDashes, kPoints, kRings };

// Series of one name share an entry in the legend.
struct Series {
  std::string name;
  Mark mark = Mark::kLine;
  // Chooses the colour and the shape of points.
  size_t look = 0;
  std::vector<Datum> data{};
  // Theory can run off to infinity, and is then cut at the frame.
  bool stretches_axes = true;
};

struct ChartAxis {
  std::string title;
  Measure measure = Measure::kNumber;
  // For a plain number; a measure brings its own.
  std::string unit{};
  bool is_log = false;
  bool is_whole = false;
  // If there are any, values are their indices.
  std::vector<std::string> categories{};
};

struct Chart {
  // Names the saved file.
  std::string name;
  std::string title;
  std::string caption{};
  ChartAxis x{};
  ChartAxis y{};
  std::vector<Series> series{};
  // A line under the legend.
  std::string key{};
  // From x = 0 to here the chart is shaded as warm-up.
  double warm_up = 0;
  // Stretches of x that are marked as outages.
  std::vector<std::pair<double, double>> outages{};
  // x runs down the side, which leaves room for the names of categories.
  bool is_sideways = false;
};

// An HTML figure with the chart as SVG, or nothing if there is nothing to draw.
std::string draw(const Chart& chart);
// Charts side by side as far as there is room.
std::string draw_all(const std::vector<Chart>& charts);
// Any picture as a figure that can be saved.
std::string svg_figure(const std::string& name, const std::string& title, double width, double height,
                       const std::string& svg_content, const std::string& caption);

// Whether these values span so many decades that they need a log scale.
bool spans_decades(const std::vector<Series>& series, double Datum::*coordinate);

inline Datum measured_at(double x, const result::Metric& metric) {
  return {x, metric.has_measured() ? metric.measured() : kUnknown, metric.has_low() ? metric.low() : kUnknown,
          metric.has_high() ? metric.high() : kUnknown};
}

inline Datum predicted_at(double x, const result::Metric& metric) {
  return {.x = x,
          .y = metric.has_predicted() ? metric.predicted() : kUnknown,
          .note = metric.approximate() ? "approximate" : ""};
}

using Numbers = google::protobuf::RepeatedField<double>;
// As far as both lists reach.
std::vector<Datum> zipped(const Numbers& x, const Numbers& y);

}  // namespace linklab::page
