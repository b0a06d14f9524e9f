#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>

#include "core/text/text.h"
#include "report/html/markup.h"
#include "report/html/sections.h"
#include "report/sweep_metrics.h"

namespace linklab::page {
namespace {

constexpr size_t kMaxGroups = 12;
constexpr size_t kMaxCategories = 32;

using result::Curve;
using result::Point;

// The points of one plotted curve. They have the same value on every sweep axis except the one that is plotted as x.
struct PointGroup {
  std::string name;
  std::vector<std::pair<double, const Point*>> points{};
  const Curve* curve = nullptr;
};

// Returns true if a linear scale would squeeze most of the numbers into its low end.
bool needs_log_scale(std::vector<double> numbers) {
  std::ranges::sort(numbers);
  const double median = numbers[(numbers.size() - 1) / 2];
  return numbers.size() > 2 && numbers.front() > 0 && numbers.back() >= 20 * numbers.front() &&
         median < numbers.back() / 4;
}

void explain_marks(Chart& chart) {
  const auto any_has = [&](Mark mark, auto test) {
    return std::ranges::any_of(chart.series, [&](const Series& series) {
      return series.mark == mark && std::ranges::any_of(series.data, test);
    });
  };
  chart.key = any_has(Mark::kPoints, [](const Datum& at) { return at.low < at.high; })
                  ? "Points: measured, with 95% intervals."
                  : "Points: measured.";
  for (const auto& [mark, words] : {std::pair{Mark::kLine, " Lines: theory."},
                                    {Mark::kDashes, " Dashed: approximate."},
                                    {Mark::kRings, " Hollow: theory."}}) {
    if (any_has(mark, [](const Datum& at) { return std::isfinite(at.x + at.y); })) chart.key += words;
  }
}

// Uses a logarithmic scale for rare events. Points where no event occurred cannot be shown on it, so the caption counts
// them.
void fit_scale_to_rare_events(Chart& chart) {
  std::vector<Series> seen = chart.series;
  size_t unseen = 0;
  for (Series& series : seen)
    unseen +=
        series.mark == Mark::kPoints ? std::erase_if(series.data, [](const Datum& datum) { return datum.y == 0; }) : 0;
  chart.y.is_log = spans_decades(seen, &Datum::y);
  if (chart.y.is_log && unseen > 0)
    chart.caption = "The log scale omits " + format_count(unseen, "point") + " where the measured value is zero.";
}

// Builds the two series that show one quantity: its measurements, and what theory predicts for it.
struct SeriesPair {
  // Adds a point. Its measured and predicted x differ only where x is itself a metric.
  Datum& add(double measured_x, double predicted_x, const result::Metric& metric) {
    theory.data.push_back(predicted_datum(predicted_x, metric));
    return measured.data.emplace_back(measured_datum(measured_x, metric));
  }

  // Replaces the predicted points with a continuous curve, which is clipped to the frame.
  void use_curve(std::vector<Datum> curve, bool is_approximate) {
    theory.data = std::move(curve);
    theory.mark = is_approximate ? Mark::kDashes : Mark::kLine;
    theory.extends_axes = false;
  }

  void append_to(Chart& chart) const { chart.series.insert(chart.series.end(), {theory, measured}); }

  Series theory;
  Series measured;
};

SeriesPair named_pair(const std::string& name, size_t style) {
  return {{name, Mark::kRings, style}, {name, Mark::kPoints, style}};
}

class SweepCharts {
 public:
  explicit SweepCharts(const result::Runs& sweep) : sweep_(sweep) {
    const auto numeric = std::ranges::find_if(sweep.axes(), [](const auto& axis) { return !axis.numbers().empty(); });
    is_numeric_ = numeric != sweep.axes().end();
    x_axis_index_ = is_numeric_ ? static_cast<int>(numeric - sweep.axes().begin()) : 0;
    group_points();
  }

  std::string html() const {
    std::vector<Chart> charts;
    const auto contends = [](const Point& point) { return point.has_attempts(); };
    const bool has_aloha_chart = is_numeric_ && std::ranges::any_of(sweep_.points(), contends);
    for (const SweepMetric& shown : ranked_metrics(sweep_)) {
      if (shown.metric == kSuccesses.metric && has_aloha_chart) continue;
      if (shown.metric == &Point::delay && senders_differ()) charts.push_back(sender_delay_chart());
      charts.push_back(metric_chart(shown));
    }
    if (has_aloha_chart)
      charts.insert(std::ranges::all_of(sweep_.points(), contends) ? charts.begin() : charts.end(), aloha_chart());
    if (charts.empty()) return "";
    const std::string lead = draw(charts.front());
    charts.erase(charts.begin());
    return (lead.empty() ? "" : "<div class=\"lead\">" + lead + "</div>\n") +
           truncation_note(groups_.size(), group_count_, "first", "series") + draw_all(charts) +
           (is_numeric_ ? "" : truncation_note(kMaxCategories, axis().values_size(), "first", "values"));
  }

 private:
  const result::Axis& axis() const { return sweep_.axes(x_axis_index_); }

  void group_points() {
    std::map<std::string, double> places;
    const int count = is_numeric_ ? axis().numbers_size() : static_cast<int>(kMaxCategories);
    for (int i = 0; i < std::min(count, axis().values_size()); ++i)
      places.emplace(axis().values(i), is_numeric_ ? axis().numbers(i) : i);
    std::map<std::vector<std::string>, size_t> indices;
    for (const Point& point : sweep_.points()) {
      if (point.values_size() != sweep_.axes_size() || !places.contains(point.values(x_axis_index_))) continue;
      std::vector<std::string> others(point.values().begin(), point.values().end());
      others.erase(others.begin() + x_axis_index_);
      const size_t index = indices.emplace(others, indices.size()).first->second;
      if (index >= kMaxGroups) continue;
      if (index == groups_.size()) groups_.push_back({group_name(others)});
      groups_[index].points.emplace_back(places.at(point.values(x_axis_index_)), &point);
    }
    group_count_ = indices.size();
    for (const Curve& curve : sweep_.curves()) {
      const auto found = indices.find({curve.values().begin(), curve.values().end()});
      if (is_numeric_ && found != indices.end() && found->second < groups_.size())
        groups_[found->second].curve = &curve;
    }
  }

  // A word such as "fdm" explains itself, and a number does not.
  std::string group_name(std::vector<std::string> values) const {
    for (int i = 0; i < std::ssize(values); ++i) {
      const result::Axis& other = sweep_.axes(i < x_axis_index_ ? i : i + 1);
      if (!other.numbers().empty()) values[i] = other.path() + " = " + values[i];
    }
    return fmt::format("{}", fmt::join(values, ", "));
  }

  ChartAxis swept_axis() const {
    ChartAxis x{axis().path() == "load" ? "Load (fraction of the link's capacity)" : axis().path()};
    if (!is_numeric_) {
      for (int i = 0; i < std::min<int>(axis().values_size(), kMaxCategories); ++i)
        x.categories.push_back(axis().values(i));
    } else if (axis().unit() == "s" || axis().unit() == "bit/s") {
      x.measure = axis().unit() == "s" ? Measure::kTime : Measure::kBandwidth;
    } else if (axis().unit() == "bit") {
      x.measure = Measure::kSize;
    } else if (std::ranges::any_of(axis().values(), [](const std::string& value) { return value.ends_with('%'); })) {
      x.measure = Measure::kPercent;
    } else {
      x.unit = axis().unit() == "/s" ? "per second" : axis().unit();
      x.is_whole = std::ranges::all_of(axis().numbers(), [](double number) { return number == std::floor(number); });
    }
    x.is_log = is_numeric_ && needs_log_scale({axis().numbers().begin(), axis().numbers().end()});
    return x;
  }

  // Adds the predicted and measured series of one group. If it is the only group, they are named "theory" and
  // "measured".
  void add_group(Chart& chart, size_t index, const SweepMetric& shown, bool by_attempts) const {
    const PointGroup& group = groups_[index];
    SeriesPair pair = group.name.empty() ? SeriesPair{{"theory", Mark::kRings, 1}, {"measured", Mark::kPoints, index}}
                                         : named_pair(group.name, index);
    bool is_approximate = false;
    for (const auto& [x, point] : group.points) {
      const result::Metric& metric = (point->*shown.metric)();
      is_approximate = is_approximate || metric.approximate();
      if (shown.measure == Measure::kTime && point->verdict() == "unstable") {
        chart.caption = "Unstable points are left out: their delay only grows with the length of the run.";
        continue;
      }
      Datum& datum = by_attempts ? pair.add(measured_datum(0, point->attempts()).y,
                                            predicted_datum(0, point->attempts()).y, metric)
                                 : pair.add(x, x, metric);
      const std::string expected = show_metric(metric, shown.measure).predicted_with_unit();
      datum.note = (expected.empty() ? "" : "theory " + expected + "; ") + verdict_label(point->verdict());
    }
    if (group.curve != nullptr && group.curve->x_size() > 1 && shown.curve != nullptr) {
      const Curve& curve = *group.curve;
      pair.use_curve(zipped(by_attempts ? curve.attempts() : curve.x(), (curve.*shown.curve)()), is_approximate);
    }
    pair.append_to(chart);
  }

  void add_groups(Chart& chart, const SweepMetric& shown, bool by_attempts) const {
    for (size_t i = 0; i < groups_.size(); ++i) add_group(chart, i, shown, by_attempts);
    explain_marks(chart);
  }

  Chart metric_chart(const SweepMetric& shown) const {
    Chart chart{.name = shown.name,
                .title = fmt::format("{} against {}", shown.title, axis().path()),
                .x = swept_axis(),
                .y = {shown.title, shown.measure},
                .is_horizontal = !is_numeric_};
    add_groups(chart, shown, false);
    chart.y.is_log = shown.measure == Measure::kTime && spans_decades(chart.series, &Datum::y);
    if (shown.metric == &Point::loss || shown.metric == &Point::undetected) fit_scale_to_rare_events(chart);
    return chart;
  }

  bool senders_differ() const {
    return groups_.size() == 1 && !sweep_.runs().empty() &&
           std::ranges::any_of(sweep_.points(), [](const Point& point) {
             const auto& delays = point.sender_delays();
             return std::ranges::any_of(delays, [&](const result::Metric& delay) {
               return delay.has_high() && delay.high() < 0.9 * std::ranges::max(delays, {}, &result::Metric::low).low();
             });
           });
  }

  Chart sender_delay_chart() const {
    Chart chart{.name = "sender-delays",
                .title = "Mean delay of each sender against " + axis().path(),
                .x = swept_axis(),
                .y = {"Mean delay", Measure::kTime},
                .is_horizontal = !is_numeric_};
    const auto& senders = sweep_.runs(0).senders();
    for (int i = 0; i < std::min<int>(senders.size(), kMaxGroups); ++i) {
      SeriesPair pair = named_pair(senders[i].name(), static_cast<size_t>(i));
      for (const auto& [x, point] : groups_.front().points) {
        if (i >= point->sender_delays_size() || point->sender_delays(i).verdict() == "unstable") continue;
        pair.add(x, x, point->sender_delays(i));
      }
      const Curve* const curve = groups_.front().curve;
      if (curve != nullptr && curve->x_size() > 1 && curve->sender_delays_size() == curve->x_size() * senders.size()) {
        std::vector<Datum> delays(curve->x_size());
        for (int step = 0; step < curve->x_size(); ++step)
          delays[step] = {curve->x(step), curve->sender_delays(step * senders.size() + i)};
        pair.use_curve(std::move(delays), curve->approximate());
      }
      pair.append_to(chart);
    }
    chart.y.is_log = spans_decades(chart.series, &Datum::y);
    explain_marks(chart);
    return chart;
  }

  Chart aloha_chart() const {
    Chart chart{.name = "aloha-throughput",
                .title = "Throughput against offered load",
                .x = {"Offered load G", Measure::kNumber, "attempts per packet time"},
                .y = {kSuccesses.title, Measure::kNumber, "per packet time"}};
    add_groups(chart, kSuccesses, true);
    chart.caption = "G counts first attempts and retries. On a slotted link a packet time is one slot.";
    const auto has_theory = [](const Point& point) { return point.attempts().has_predicted(); };
    for (const result::Link& link :
         sweep_.runs().empty() ? result::Result::default_instance().links() : sweep_.runs(0).links()) {
      if (std::ranges::any_of(sweep_.points(), has_theory) || groups_.size() > 1) break;
      for (const Series& series : aloha_curve(link).series) {
        if (series.mark == Mark::kLine || series.mark == Mark::kDashes) chart.series.push_back(series);
      }
    }
    return chart;
  }

  const result::Runs& sweep_;
  bool is_numeric_ = false;
  int x_axis_index_ = 0;
  std::vector<PointGroup> groups_;
  size_t group_count_ = 0;
};

}  // namespace

std::string draw_sweep(const result::Runs& sweep) { return SweepCharts(sweep).html(); }

}  // namespace linklab::page
