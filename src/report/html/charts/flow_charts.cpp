#include <fmt/format.h>

#include <algorithm>

#include "core/sender_breakdown.h"
#include "core/text/text.h"
#include "report/html/sections.h"
#include "report/metric_rows.h"

namespace linklab::page {
namespace {

Datum bin_datum(double from, double to, double fraction) {
  return {.x = (from + to) / 2,
          .y = fraction,
          .width = to - from,
          .note = fmt::format("from {} to {}", format_time(Seconds(from)), format_time(Seconds(to)))};
}

Chart distribution_chart(const result::Flow& flow) {
  Chart chart{.name = "delay-distribution",
              .title = "Distribution of the delay",
              .x = {"Delay", Measure::kTime},
              .y = {"Fraction of packets", Measure::kPercent}};
  Series measured{"measured", Mark::kBars, 0};
  Series theory{flow.delay().approximate() ? "theory (approximate)" : "theory", Mark::kLine, 1};
  // The last bin is open-ended, so it has no width to compare with the others.
  for (int i = 0; i + 1 < flow.histogram_size(); ++i) {
    const result::Bin& bin = flow.histogram(i);
    if (bin.has_measured()) measured.data.push_back(bin_datum(bin.from(), bin.to(), bin.measured()));
    if (bin.has_predicted()) theory.data.push_back(bin_datum(bin.from(), bin.to(), bin.predicted()));
  }
  if (!measured.data.empty()) {
    const result::Bin& last = *flow.histogram().rbegin();
    chart.caption = fmt::format("Each bar is {} wide.", format_time(Seconds(measured.data.front().width)));
    if (last.measured() > 0) {
      chart.caption += fmt::format(" Another {} of packets took over {}.", format_percent(last.measured()),
                                   format_time(Seconds(last.from())));
    }
  } else if (!flow.delay().has_measured()) {
    theory.mark = Mark::kBars;
    const std::vector<Datum> tail = zipped(flow.tail().time(), flow.tail().predicted());
    for (size_t i = 1; i < tail.size(); ++i)
      theory.data.push_back(bin_datum(tail[i - 1].x, tail[i].x, tail[i - 1].y - tail[i].y));
  }
  chart.series = {measured, theory};
  return chart;
}

Chart tail_chart(const result::Flow& flow) {
  const result::Tail& tail = flow.tail();
  Chart chart = tail_frame();
  chart.series = {{"measured", Mark::kPoints, 0, zipped(tail.time(), tail.measured())},
                  {flow.delay().approximate() ? "theory (approximate)" : "theory", Mark::kLine, 1,
                   zipped(tail.time(), tail.predicted()), false}};
  const int last = tail.time_size() - 1;
  chart.x.is_log = last > 1 && tail.time(last) - tail.time(last - 1) > 2 * (tail.time(1) - tail.time(0));
  chart.caption = chart.x.is_log ? "On these scales a power law is a straight line."
                                 : "On this scale an exponential tail is a straight line.";
  if (!tail.measured().empty())
    chart.caption += " The lowest points are based on few packets, often from a single busy period.";
  return chart;
}

Chart components_chart(const result::Flow& flow) {
  Chart chart{.name = "delay-parts",
              .title = "Components of the delay",
              .y = {"Mean time per packet", Measure::kTime},
              .is_horizontal = true};
  std::vector<const result::Metric*> parts;
  for (const auto& [name, metric] : {std::pair{"processing", &flow.processing()},
                                     {"queueing", &flow.queueing()},
                                     {"transmission", &flow.transmission()},
                                     {"propagation", &flow.propagation()}}) {
    if (!is_nonzero(*metric)) continue;
    chart.x.categories.emplace_back(name);
    parts.push_back(metric);
  }
  if (parts.size() < 2) return {};
  chart.x.categories.emplace_back("total delay");
  parts.push_back(&flow.delay());
  chart.series = bars_beside_theory(parts);
  if (flow.delay().has_high()) chart.caption = "Whiskers are 95% intervals.";
  if (is_prediction_off_scale(flow.delay())) {
    chart.series.back().extends_axes = false;
    chart.caption += off_scale_note(flow.delay(), Measure::kTime);
  }
  return chart;
}

Chart senders_chart(const result::Result& result) {
  if (!has_sender_breakdown(result.senders_size())) return {};
  Chart chart{.name = "sender-delays",
              .title = "Mean delay of each sender",
              .y = {"Mean delay", Measure::kTime},
              .is_horizontal = true};
  std::vector<const result::Metric*> delays;
  for (const result::Flow& sender : result.senders()) {
    chart.x.categories.push_back(sender.name());
    delays.push_back(&sender.delay());
  }
  chart.series = bars_beside_theory(delays);
  return chart;
}

}  // namespace

Chart tail_frame() {
  return {.name = "delay-tail",
          .title = "Tail of the delay",
          .x = {"Delay", Measure::kTime},
          .y = {.title = "Fraction with a longer delay", .is_log = true}};
}

std::vector<Chart> delay_charts(const result::Result& result) {
  return {distribution_chart(result.total()), tail_chart(result.total()), components_chart(result.total()),
          senders_chart(result)};
}

Chart emulation_error_chart(const result::Fidelity& fidelity) {
  return {.name = "emulation-error",
          .title = "Delay added by the host",
          .caption = "Each packet's delay on the wall clock minus its delay in the model.",
          .x = {.title = "Emulation error", .measure = Measure::kTime, .is_log = true},
          .y = {.title = "Fraction with a larger error", .is_log = true},
          .series = {{"", Mark::kLine, 0, zipped(fidelity.tail().time(), fidelity.tail().measured())}}};
}

bool is_prediction_off_scale(const result::Metric& metric) {
  return metric.measured() > 0 && metric.predicted() > 20 * metric.measured();
}

std::string off_scale_note(const result::Metric& metric, Measure measure) {
  result::Metric theory;
  theory.set_predicted(metric.predicted());
  return " Theory's steady state, " + show_metric(theory, measure).predicted_with_unit() + ", is off the scale.";
}

}  // namespace linklab::page
