#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "core/text.h"
#include "page/markup.h"
#include "page/palette.h"
#include "page/parts.h"
#include "report/figure_rows.h"
#include "report/run_words.h"

namespace linklab::page {
namespace {

constexpr int kMostPointRows = 200;
constexpr size_t kMostCategories = 32;

using result::Curve;
using result::Point;

// A figure that a sweep follows, as it is measured and as theory's curves have it.
struct Followed {
  const char* name;
  const char* title;
  Measure measure;
  const result::Figure& (Point::*figure)() const;
  const Numbers& (Curve::*curve)() const;
};

constexpr Followed kSuccesses = {"aloha-throughput", "Throughput S", Measure::kNumber, &Point::successes,
                                 &Curve::successes};
constexpr std::array kFollowed = {
    Followed{"availability", "Availability", Measure::kPercent, &Point::availability, &Curve::availability},
    Followed{"failover", "Failover time", Measure::kTime, &Point::failover, &Curve::failover},
    Followed{"mean-delay", "Mean delay", Measure::kTime, &Point::delay, &Curve::delay},
    Followed{"p99-delay", "99th percentile of delay", Measure::kTime, &Point::delay_p99, &Curve::delay_p99},
    Followed{"throughput", "Throughput", Measure::kRate, &Point::throughput, &Curve::throughput},
    Followed{"loss", "Loss", Measure::kPercent, &Point::loss, &Curve::loss},
    Followed{"utilization", "Utilization", Measure::kPercent, &Point::utilization, &Curve::utilization},
    Followed{"datagrams", "Datagrams for each message", Measure::kNumber, &Point::datagrams_per_message,
             &Curve::datagrams_per_message}};

// The points that share the values of all axes but the one along the chart.
struct Family {
  std::string name;
  std::vector<std::pair<double, const Point*>> points{};
  const Curve* curve = nullptr;
};

class SweepCharts {
 public:
  explicit SweepCharts(const result::Runs& sweep) : sweep_(sweep) {
    const auto numeric = std::ranges::find_if(sweep.axes(), [](const auto& axis) { return !axis.numbers().empty(); });
    is_numeric_ = numeric != sweep.axes().end();
    along_ = is_numeric_ ? static_cast<int>(numeric - sweep.axes().begin()) : 0;
    gather_families();
  }

  std::string html() const {
    std::vector<Chart> charts;
    for (const Followed& followed : kFollowed) {
      const auto has_it = [&](const Point& point) {
        const result::Figure& figure = (point.*followed.figure)();
        return is_nonzero(figure) && (&figure != &point.availability() || figure.measured() < 1);
      };
      if (std::ranges::any_of(sweep_.points(), has_it)) charts.push_back(along_axis(followed));
    }
    const auto contends = [](const Point& point) { return point.has_attempts(); };
    if (std::ranges::any_of(sweep_.points(), contends))
      charts.insert(std::ranges::all_of(sweep_.points(), contends) ? charts.begin() : charts.end(), along_attempts());
    if (charts.empty()) return "";
    const std::string lead = draw(charts.front());
    charts.erase(charts.begin());
    return (lead.empty() ? "" : "<div class=\"lead\">" + lead + "</div>\n") + draw_all(charts) +
           left_out_note(families_.size(), all_families_, "first", "series") +
           (is_numeric_ ? "" : left_out_note(kMostCategories, axis().values_size(), "first", "values"));
  }

 private:
  const result::Axis& axis() const { return sweep_.axes(along_); }

  void gather_families() {
    std::map<std::string, double> places;
    const int count = is_numeric_ ? axis().numbers_size() : static_cast<int>(kMostCategories);
    for (int i = 0; i < std::min(count, axis().values_size()); ++i)
      places.emplace(axis().values(i), is_numeric_ ? axis().numbers(i) : i);
    std::map<std::vector<std::string>, size_t> indices;
    for (const Point& point : sweep_.points()) {
      if (point.values_size() != sweep_.axes_size() || !places.contains(point.values(along_))) continue;
      std::vector<std::string> others(point.values().begin(), point.values().end());
      others.erase(others.begin() + along_);
      const size_t index = indices.emplace(others, indices.size()).first->second;
      if (index >= kSeriesColours.size()) continue;
      if (index == families_.size()) families_.push_back({family_name(others)});
      families_[index].points.emplace_back(places.at(point.values(along_)), &point);
    }
    all_families_ = indices.size();
    for (const Curve& curve : sweep_.curves()) {
      const auto found = indices.find({curve.values().begin(), curve.values().end()});
      if (is_numeric_ && found != indices.end() && found->second < families_.size())
        families_[found->second].curve = &curve;
    }
  }

  // A word such as "fdm" explains itself, and a number does not.
  std::string family_name(std::vector<std::string> values) const {
    for (int i = 0; i < std::ssize(values); ++i) {
      const result::Axis& other = sweep_.axes(i < along_ ? i : i + 1);
      if (!other.numbers().empty()) values[i] = other.path() + " = " + values[i];
    }
    return fmt::format("{}", fmt::join(values, ", "));
  }

  ChartAxis swept_axis() const {
    ChartAxis x{axis().path() == "load" ? "Load (share of the link's capacity)" : axis().path()};
    if (!is_numeric_) {
      for (int i = 0; i < std::min<int>(axis().values_size(), kMostCategories); ++i)
        x.categories.push_back(axis().values(i));
    } else if (axis().unit() == "s" || axis().unit() == "bit/s") {
      x.measure = axis().unit() == "s" ? Measure::kTime : Measure::kBandwidth;
    } else {
      x.unit = axis().unit() == "/s" ? "per second" : axis().unit();
      x.is_whole = std::ranges::all_of(axis().numbers(), [](double number) { return number == std::floor(number); });
    }
    return x;
  }

  // Theory and measurement of one family, or of the only one, which needs no name.
  void add_family(Chart& chart, size_t index, const Followed& followed, bool by_attempts) const {
    const Family& family = families_[index];
    const bool is_alone = family.name.empty();
    Series theory{is_alone ? "theory" : family.name, Mark::kRings, is_alone ? 1 : index};
    Series measured{is_alone ? "measured" : family.name, Mark::kPoints, index};
    bool is_approximate = false;
    for (const auto& [x, point] : family.points) {
      const result::Figure& figure = (point->*followed.figure)();
      is_approximate = is_approximate || figure.approximate();
      if (followed.measure == Measure::kTime && point->verdict() == "unstable") {
        chart.caption = "Unstable points are left out: their delay only grows with the length of the run.";
        continue;
      }
      theory.data.push_back(predicted_at(by_attempts ? predicted_at(0, point->attempts()).y : x, figure));
      Datum& datum =
          measured.data.emplace_back(measured_at(by_attempts ? measured_at(0, point->attempts()).y : x, figure));
      const std::string expected = show_figure(figure, followed.measure).predicted_with_unit();
      datum.note = (expected.empty() ? "" : "theory " + expected + "; ") + verdict_words(point->verdict());
    }
    if (family.curve != nullptr) {
      const Curve& curve = *family.curve;
      theory.data = zipped(by_attempts ? curve.attempts() : curve.x(), (curve.*followed.curve)());
      theory.mark = is_approximate ? Mark::kDashes : Mark::kLine;
      theory.stretches_axes = false;
    }
    chart.series.insert(chart.series.end(), {theory, measured});
  }

  void add_families(Chart& chart, const Followed& followed, bool by_attempts) const {
    for (size_t i = 0; i < families_.size(); ++i) add_family(chart, i, followed, by_attempts);
    chart.key = "Points: measured, with 95% intervals.";
    for (const auto& [mark, words] : {std::pair{Mark::kLine, " Lines: theory."},
                                      {Mark::kDashes, " Dashed: approximate."},
                                      {Mark::kRings, " Hollow: theory."}}) {
      const auto uses_it = [wanted = mark](const Series& series) {
        return series.mark == wanted &&
               std::ranges::any_of(series.data, [](const Datum& at) { return std::isfinite(at.y); });
      };
      if (std::ranges::any_of(chart.series, uses_it)) chart.key += words;
    }
  }

  Chart along_axis(const Followed& followed) const {
    Chart chart{.name = followed.name,
                .title = fmt::format("{} against {}", followed.title, axis().path()),
                .x = swept_axis(),
                .y = {followed.title, followed.measure},
                .is_sideways = !is_numeric_};
    add_families(chart, followed, false);
    chart.x.is_log = is_numeric_ && spans_decades(chart.series, &Datum::x);
    chart.y.is_log = followed.measure == Measure::kTime && spans_decades(chart.series, &Datum::y);
    return chart;
  }

  Chart along_attempts() const {
    Chart chart{.name = kSuccesses.name,
                .title = "Throughput against offered load",
                .x = {"Offered load G", Measure::kNumber, "attempts a packet time"},
                .y = {kSuccesses.title, Measure::kNumber, "per packet time"}};
    add_families(chart, kSuccesses, true);
    chart.caption = "G counts first attempts and retries. On a slotted link a packet time is one slot.";
    return chart;
  }

  const result::Runs& sweep_;
  bool is_numeric_ = false;
  int along_ = 0;
  std::vector<Family> families_;
  size_t all_families_ = 0;
};

std::string sweep_opening(const result::Runs& sweep) {
  std::map<std::string, size_t> counts;
  for (const Point& point : sweep.points()) ++counts[point.verdict()];
  std::vector<std::string> tally;
  std::string worst = counts.contains("agrees") ? "agrees" : "";
  for (const auto& [verdict, count] : counts) {
    tally.push_back(
        fmt::format("{} at {}", verdict.empty() ? "none" : verdict_words(verdict), format_count(count, "point")));
    if (verdict == "differs" || verdict == "distorted") worst = verdict;
  }
  std::vector<std::string> paths;
  for (const result::Axis& axis : sweep.axes()) paths.push_back(axis.path());
  return opening(fmt::format("{}: a sweep of {}", sweep.name(), join_words(paths, "and")),
                 fmt::format("{} of {} each, on the {} clock.", format_count(sweep.points_size(), "point"),
                             format_count(sweep.replications(), "replication"), sweep.clock()),
                 worst, tally.empty() ? "No points were run" : fmt::format("Verdict: {}", fmt::join(tally, ", ")),
                 paragraph(sweep.message()) + paragraph(sweep.complete() ? "" : "The sweep is not complete."));
}

std::string points_table(const result::Runs& sweep) {
  std::vector<std::string> paths;
  for (const result::Axis& axis : sweep.axes()) paths.push_back(axis.path());
  HtmlTable table(
      {fmt::format("{}", fmt::join(paths, ", ")), "Mean delay", "Delay in theory", "Throughput", "Loss", "Verdict"});
  const bool loses = std::ranges::any_of(sweep.points(), [](const Point& point) { return is_nonzero(point.loss()); });
  for (int i = 0; i < std::min(sweep.points_size(), kMostPointRows); ++i) {
    const Point& point = sweep.points(i);
    table.add(fmt::format("{}", fmt::join(point.values(), ", ")),
              {measured_cell(point.delay(), Measure::kTime), theory_cell(point.delay(), Measure::kTime),
               measured_cell(point.throughput(), Measure::kRate),
               loses ? measured_cell(point.loss(), Measure::kPercent) : "", verdict_badge(point.verdict())});
  }
  return table.html() + left_out_note(kMostPointRows, sweep.points_size(), "first", "points");
}

std::string worst_fidelity(const result::Runs& sweep) {
  const auto worst =
      std::ranges::max_element(sweep.runs(), {}, [](const auto& run) { return run.fidelity().error_mean(); });
  if (worst == sweep.runs().end() || worst->clock() != "real") return "";
  return paragraph("This is the run with the largest mean error. " + describe_fidelity(*worst)) +
         draw_all({error_chart(worst->fidelity())});
}

}  // namespace

std::string sweep_section(const result::Runs& sweep) {
  const result::Result& first = sweep.runs().empty() ? result::Result::default_instance() : sweep.runs(0);
  return sweep_opening(sweep) + titled("Curves", SweepCharts(sweep).html()) +
         titled("Topology at the first point", draw_topology(first)) +
         titled("Measured beside theory", points_table(sweep)) + titled("Emulation error", worst_fidelity(sweep)) +
         repeat_part(repeat_command(sweep), first.host());
}

}  // namespace linklab::page
