#include <fmt/format.h>

#include <algorithm>

#include "core/sender_breakdown.h"
#include "core/text/text.h"
#include "report/html/sections.h"
#include "report/metric_rows.h"

namespace linklab::page {
namespace {

// Returns true if the prediction is so large that an axis reaching it would flatten the measurements. This happens with
// bistable ALOHA.
bool is_prediction_off_scale(const result::Metric& metric) {
  return metric.measured() > 0 && metric.predicted() > 20 * metric.measured();
}

std::string off_scale_note(const result::Metric& metric, Measure measure) {
  result::Metric theory;
  theory.set_predicted(metric.predicted());
  return " Theory's steady state, " + show_metric(theory, measure).predicted_with_unit() + ", is off the scale.";
}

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

// Plots each mean at the midpoint of its interval.
std::vector<Datum> over_time(const result::Course& series, const Numbers& means) {
  std::vector<Datum> data = zipped(series.time(), means);
  double start = series.start();
  for (Datum& datum : data) datum.x = (datum.x + std::exchange(start, datum.x)) / 2;
  return data;
}

Chart time_series_frame(const result::Result& result, const std::string& name, const std::string& title, ChartAxis y) {
  Chart chart{
      .name = name, .title = title, .x = {"Time", Measure::kTime}, .y = std::move(y), .warm_up = result.warmup()};
  for (const result::Service& service : result.services()) {
    for (const result::Outage& outage : service.outages()) chart.outages.emplace_back(outage.from(), outage.to());
  }
  if (!chart.outages.empty()) chart.key = "Shaded: the service is unavailable.";
  return chart;
}

void add_time_series(Chart& chart, const result::Course& series, const Numbers& means, const result::Metric& steady,
                     const std::string& link_name = "") {
  const std::vector<Datum> data = over_time(series, means);
  if (std::ranges::none_of(data, [](const Datum& datum) { return datum.y > 0; })) return;
  const size_t style = chart.series.size() / 2;
  const double steady_state =
      steady.has_predicted() && !is_prediction_off_scale(steady) ? steady.predicted() : kUnknown;
  const double end = *series.time().rbegin();
  chart.series.push_back({link_name.empty() ? "measured" : link_name, Mark::kLine, style, data});
  chart.series.push_back({link_name.empty() ? "theory's steady state" : link_name,
                          Mark::kDashes,
                          link_name.empty() ? 1 : style,
                          {{series.start(), steady_state}, {end, steady_state}}});
  if (!link_name.empty() && steady.has_predicted()) chart.key = "Solid: measured. Dashed: theory's steady state.";
  chart.caption = fmt::format("Each value is the mean over {}.", format_time(Seconds(series.time(0) - series.start())));
  if (link_name.empty() && is_prediction_off_scale(steady)) chart.caption += off_scale_note(steady, chart.y.measure);
}

Chart timeline_chart(const result::Link& link, uint64_t replications) {
  Chart chart{.name = "timeline",
              .title = "The queue at " + in_quotes(link.name()) + " from an empty start",
              .caption = "The mean of " + format_count(replications, "replication") + " at each step.",
              .x = {"Time", Measure::kTime},
              .y = {"Number in system", Measure::kNumber, "packets"},
              .series = {{"measured", replications > 1 ? Mark::kPoints : Mark::kLine, 0}, {"theory", Mark::kLine, 1}}};
  for (const result::Moment& moment : link.timeline()) {
    chart.series[0].data.push_back(measured_datum(moment.time(), moment.in_system()));
    chart.series[1].data.push_back(predicted_datum(moment.time(), moment.in_system()));
  }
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

Chart delay_over_time_chart(const result::Result& result) {
  const result::Flow& total = result.total();
  Chart delay = time_series_frame(result, "delay-over-time", "The delay over time", {"Mean delay", Measure::kTime});
  add_time_series(delay, total.course(), total.course().delay(), total.delay());
  return delay;
}

std::vector<Chart> time_series_charts(const result::Result& result) {
  Chart queues = time_series_frame(result, "queue-over-time", "The queue over time",
                                   {"Number in system", Measure::kNumber, "packets"});
  Chart backlogs = time_series_frame(result, "backlog-over-time", "The backlog over time",
                                     {"Backlog", Measure::kNumber, "stations"});
  constexpr size_t kMaxLinks = 4;
  for (const result::Link* link : busiest_links(result, kMaxLinks)) {
    const std::string link_name = result.links_size() > 1 ? link->name() : "";
    add_time_series(queues, link->course(), link->course().in_system(), link->in_system(), link_name);
    add_time_series(backlogs, link->course(), link->course().backlog(), link->backlog(), link_name);
  }
  if (result.links().size() > static_cast<int>(kMaxLinks))
    queues.caption += fmt::format(" These are the busiest of {} links.", format_count(result.links_size()));

  const result::Flow& total = result.total();
  Chart throughput =
      time_series_frame(result, "throughput-over-time", "Throughput over time", {"Throughput", Measure::kRate});
  add_time_series(throughput, total.course(), total.course().throughput(), total.throughput());
  std::vector<Chart> charts = {backlogs, queues, delay_over_time_chart(result), throughput};
  for (const result::Link* link : busiest_links(result, 1))
    charts.insert(charts.begin(), timeline_chart(*link, result.replications()));
  return charts;
}

Chart emulation_error_chart(const result::Fidelity& fidelity) {
  return {.name = "emulation-error",
          .title = "Delay added by the host",
          .caption = "Each packet's delay on the wall clock minus its delay in the model.",
          .x = {.title = "Emulation error", .measure = Measure::kTime, .is_log = true},
          .y = {.title = "Fraction with a larger error", .is_log = true},
          .series = {{"", Mark::kLine, 0, zipped(fidelity.tail().time(), fidelity.tail().measured())}}};
}

}  // namespace linklab::page
