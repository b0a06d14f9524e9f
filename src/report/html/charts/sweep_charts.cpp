#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "core/text/text.h"
#include "report/html/markup.h"
#include "report/html/parts.h"
#include "report/sweep_metrics.h"

namespace linklab::page {
namespace {

constexpr size_t kMaxFamilies = 12;
constexpr size_t kMaxCategories = 32;

using result::Curve;
using result::Point;

// The points that share the values of all axes but the one along the chart.
struct Family {
  std::string name;
  std::vector<std::pair<double, const Point*>> points{};
  const Curve* curve = nullptr;
};

// Whether a plain scale would crowd most of these at its low end.
bool grows_by_factors(std::vector<double> numbers) {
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

// Rare events need a log scale, on which a point where none was seen has no place.
void fit_scale_to_rare_events(Chart& chart) {
  std::vector<Series> seen = chart.series;
  size_t unseen = 0;
  for (Series& series : seen)
    unseen +=
        series.mark == Mark::kPoints ? std::erase_if(series.data, [](const Datum& datum) { return datum.y == 0; }) : 0;
  chart.y.is_log = spans_decades(seen, &Datum::y);
  if (chart.y.is_log && unseen > 0) chart.caption = "At " + format_count(unseen, "point") + " none was seen.";
}

// Builds the two series that show one quantity: its measurements, and what theory predicts for it.
struct SeriesPair {
  // Adds a point. Its measured and predicted x differ only where x is itself a metric.
  Datum& add(double measured_x, double predicted_x, const result::Metric& metric) {
    theory.data.push_back(predicted_at(predicted_x, metric));
    return measured.data.emplace_back(measured_at(measured_x, metric));
  }

  // Replaces the predicted points with a continuous curve, which is clipped to the frame.
  void use_curve(std::vector<Datum> curve, bool is_approximate) {
    theory.data = std::move(curve);
    theory.mark = is_approximate ? Mark::kDashes : Mark::kLine;
    theory.stretches_axes = false;
  }

  void append_to(Chart& chart) const { chart.series.insert(chart.series.end(), {theory, measured}); }

  Series theory;
  Series measured;
};

SeriesPair named_pair(const std::string& name, size_t look) {
  return {{name, Mark::kRings, look}, {name, Mark::kPoints, look}};
}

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
    const auto contends = [](const Point& point) { return point.has_attempts(); };
    const bool has_aloha_chart = is_numeric_ && std::ranges::any_of(sweep_.points(), contends);
    for (const SweepMetric& followed : telling_metrics(sweep_)) {
      if (followed.metric == kSuccesses.metric && has_aloha_chart) continue;
      if (followed.metric == &Point::delay && senders_differ()) charts.push_back(of_each_sender());
      charts.push_back(along_axis(followed));
    }
    if (has_aloha_chart)
      charts.insert(std::ranges::all_of(sweep_.points(), contends) ? charts.begin() : charts.end(), along_attempts());
    if (charts.empty()) return "";
    const std::string lead = draw(charts.front());
    charts.erase(charts.begin());
    return (lead.empty() ? "" : "<div class=\"lead\">" + lead + "</div>\n") +
           left_out_note(families_.size(), all_families_, "first", "series") + draw_all(charts) +
           (is_numeric_ ? "" : left_out_note(kMaxCategories, axis().values_size(), "first", "values"));
  }

 private:
  const result::Axis& axis() const { return sweep_.axes(along_); }

  void gather_families() {
    std::map<std::string, double> places;
    const int count = is_numeric_ ? axis().numbers_size() : static_cast<int>(kMaxCategories);
    for (int i = 0; i < std::min(count, axis().values_size()); ++i)
      places.emplace(axis().values(i), is_numeric_ ? axis().numbers(i) : i);
    std::map<std::vector<std::string>, size_t> indices;
    for (const Point& point : sweep_.points()) {
      if (point.values_size() != sweep_.axes_size() || !places.contains(point.values(along_))) continue;
      std::vector<std::string> others(point.values().begin(), point.values().end());
      others.erase(others.begin() + along_);
      const size_t index = indices.emplace(others, indices.size()).first->second;
      if (index >= kMaxFamilies) continue;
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
    x.is_log = is_numeric_ && grows_by_factors({axis().numbers().begin(), axis().numbers().end()});
    return x;
  }

  // Theory and measurement of one family, or of the only one, which needs no name.
  void add_family(Chart& chart, size_t index, const SweepMetric& followed, bool by_attempts) const {
    const Family& family = families_[index];
    SeriesPair pair = family.name.empty() ? SeriesPair{{"theory", Mark::kRings, 1}, {"measured", Mark::kPoints, index}}
                                          : named_pair(family.name, index);
    bool is_approximate = false;
    for (const auto& [x, point] : family.points) {
      const result::Metric& metric = (point->*followed.metric)();
      is_approximate = is_approximate || metric.approximate();
      if (followed.measure == Measure::kTime && point->verdict() == "unstable") {
        chart.caption = "Unstable points are left out: their delay only grows with the length of the run.";
        continue;
      }
      Datum& datum = by_attempts
                         ? pair.add(measured_at(0, point->attempts()).y, predicted_at(0, point->attempts()).y, metric)
                         : pair.add(x, x, metric);
      const std::string expected = show_metric(metric, followed.measure).predicted_with_unit();
      datum.note = (expected.empty() ? "" : "theory " + expected + "; ") + verdict_words(point->verdict());
    }
    if (family.curve != nullptr && family.curve->x_size() > 1 && followed.curve != nullptr) {
      const Curve& curve = *family.curve;
      pair.use_curve(zipped(by_attempts ? curve.attempts() : curve.x(), (curve.*followed.curve)()), is_approximate);
    }
    pair.append_to(chart);
  }

  void add_families(Chart& chart, const SweepMetric& followed, bool by_attempts) const {
    for (size_t i = 0; i < families_.size(); ++i) add_family(chart, i, followed, by_attempts);
    explain_marks(chart);
  }

  Chart along_axis(const SweepMetric& followed) const {
    Chart chart{.name = followed.name,
                .title = fmt::format("{} against {}", followed.title, axis().path()),
                .x = swept_axis(),
                .y = {followed.title, followed.measure},
                .is_sideways = !is_numeric_};
    add_families(chart, followed, false);
    chart.y.is_log = followed.measure == Measure::kTime && spans_decades(chart.series, &Datum::y);
    if (followed.metric == &Point::loss || followed.metric == &Point::undetected) fit_scale_to_rare_events(chart);
    return chart;
  }

  bool senders_differ() const {
    return families_.size() == 1 && !sweep_.runs().empty() &&
           std::ranges::any_of(sweep_.points(), [](const Point& point) {
             const auto& delays = point.sender_delays();
             return std::ranges::any_of(delays, [&](const result::Metric& delay) {
               return delay.has_high() && delay.high() < 0.9 * std::ranges::max(delays, {}, &result::Metric::low).low();
             });
           });
  }

  Chart of_each_sender() const {
    Chart chart{.name = "sender-delays",
                .title = "Mean delay of each sender against " + axis().path(),
                .x = swept_axis(),
                .y = {"Mean delay", Measure::kTime},
                .is_sideways = !is_numeric_};
    const auto& senders = sweep_.runs(0).senders();
    for (int i = 0; i < std::min<int>(senders.size(), kMaxFamilies); ++i) {
      SeriesPair pair = named_pair(senders[i].name(), static_cast<size_t>(i));
      for (const auto& [x, point] : families_.front().points) {
        if (i >= point->sender_delays_size() || point->sender_delays(i).verdict() == "unstable") continue;
        pair.add(x, x, point->sender_delays(i));
      }
      const Curve* const curve = families_.front().curve;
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

  Chart along_attempts() const {
    Chart chart{.name = "aloha-throughput",
                .title = "Throughput against offered load",
                .x = {"Offered load G", Measure::kNumber, "attempts a packet time"},
                .y = {kSuccesses.title, Measure::kNumber, "per packet time"}};
    add_families(chart, kSuccesses, true);
    chart.caption = "G counts first attempts and retries. On a slotted link a packet time is one slot.";
    const auto has_theory = [](const Point& point) { return point.attempts().has_predicted(); };
    for (const result::Link& link :
         sweep_.runs().empty() ? result::Result::default_instance().links() : sweep_.runs(0).links()) {
      if (std::ranges::any_of(sweep_.points(), has_theory) || families_.size() > 1) break;
      for (const Series& series : aloha_curve(link).series) {
        if (series.mark == Mark::kLine || series.mark == Mark::kDashes) chart.series.push_back(series);
      }
    }
    return chart;
  }

  const result::Runs& sweep_;
  bool is_numeric_ = false;
  int along_ = 0;
  std::vector<Family> families_;
  size_t all_families_ = 0;
};

}  // namespace

std::string draw_sweep(const result::Runs& sweep) { return SweepCharts(sweep).html(); }

}  // namespace linklab::page
