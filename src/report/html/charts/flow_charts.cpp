#include <fmt/format.h>

#include <algorithm>

#include "core/sender_breakdown.h"
#include "core/text/text.h"
#include "report/html/parts.h"
#include "report/metric_rows.h"

namespace linklab::page {
namespace {

// As under ALOHA with two equilibria, where an axis that reached theory would flatten what was measured.
bool dwarfs_measurement(const result::Metric& metric) {
  return metric.measured() > 0 && metric.predicted() > 20 * metric.measured();
}

std::string off_scale_note(const result::Metric& metric, Measure measure) {
  result::Metric theory;
  theory.set_predicted(metric.predicted());
  return " Theory's steady state, " + show_metric(theory, measure).predicted_with_unit() + ", is off the scale.";
}

Datum bin_datum(double from, double to, double share) {
  return {.x = (from + to) / 2,
          .y = share,
          .width = to - from,
          .note = fmt::format("from {} to {}", format_time(Seconds(from)), format_time(Seconds(to)))};
}

Chart distribution_chart(const result::Flow& flow) {
  Chart chart{.name = "delay-distribution",
              .title = "Distribution of the delay",
              .x = {"Delay", Measure::kTime},
              .y = {"Share of packets", Measure::kPercent}};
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
  if (!tail.measured().empty()) chart.caption += " The lowest points rest on a few packets, often of one busy spell.";
  return chart;
}

Chart parts_chart(const result::Flow& flow) {
  Chart chart{.name = "delay-parts",
              .title = "Where the delay comes from",
              .y = {"Mean time a packet", Measure::kTime},
              .is_sideways = true};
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
  chart.x.categories.emplace_back("whole delay");
  parts.push_back(&flow.delay());
  chart.series = bars_beside_theory(parts);
  if (flow.delay().has_high()) chart.caption = "Whiskers are 95% intervals.";
  if (dwarfs_measurement(flow.delay())) {
    chart.series.back().stretches_axes = false;
    chart.caption += off_scale_note(flow.delay(), Measure::kTime);
  }
  return chart;
}

Chart senders_chart(const result::Result& result) {
  if (!has_sender_breakdown(result.senders_size())) return {};
  Chart chart{.name = "sender-delays",
              .title = "Mean delay of each sender",
              .y = {"Mean delay", Measure::kTime},
              .is_sideways = true};
  std::vector<const result::Metric*> delays;
  for (const result::Flow& sender : result.senders()) {
    chart.x.categories.push_back(sender.name());
    delays.push_back(&sender.delay());
  }
  chart.series = bars_beside_theory(delays);
  return chart;
}

// Each mean stands at the middle of its stretch.
std::vector<Datum> over_time(const result::Course& course, const Numbers& means) {
  std::vector<Datum> data = zipped(course.time(), means);
  double start = course.start();
  for (Datum& datum : data) datum.x = (datum.x + std::exchange(start, datum.x)) / 2;
  return data;
}

Chart course_frame(const result::Result& result, const std::string& name, const std::string& title, ChartAxis y) {
  Chart chart{
      .name = name, .title = title, .x = {"Time", Measure::kTime}, .y = std::move(y), .warm_up = result.warmup()};
  for (const result::Service& service : result.services()) {
    for (const result::Outage& outage : service.outages()) chart.outages.emplace_back(outage.from(), outage.to());
  }
  if (!chart.outages.empty()) chart.key = "Shaded: the service is out.";
  return chart;
}

void add_course(Chart& chart, const result::Course& course, const Numbers& means, const result::Metric& steady,
                const std::string& whose = "") {
  const std::vector<Datum> data = over_time(course, means);
  if (std::ranges::none_of(data, [](const Datum& datum) { return datum.y > 0; })) return;
  const size_t look = chart.series.size() / 2;
  const double level = steady.has_predicted() && !dwarfs_measurement(steady) ? steady.predicted() : kUnknown;
  const double end = *course.time().rbegin();
  chart.series.push_back({whose.empty() ? "measured" : whose, Mark::kLine, look, data});
  chart.series.push_back({whose.empty() ? "theory's steady state" : whose,
                          Mark::kDashes,
                          whose.empty() ? 1 : look,
                          {{course.start(), level}, {end, level}}});
  if (!whose.empty() && steady.has_predicted()) chart.key = "Solid: measured. Dashed: theory's steady state.";
  chart.caption = fmt::format("Each value is the mean over {}.", format_time(Seconds(course.time(0) - course.start())));
  if (whose.empty() && dwarfs_measurement(steady)) chart.caption += off_scale_note(steady, chart.y.measure);
}

Chart timeline_chart(const result::Link& link, uint64_t replications) {
  Chart chart{.name = "timeline",
              .title = "The queue at " + in_quotes(link.name()) + " from an empty start",
              .caption = "The mean of " + format_count(replications, "replication") + " at each step.",
              .x = {"Time", Measure::kTime},
              .y = {"In the system", Measure::kNumber, "packets"},
              .series = {{"measured", replications > 1 ? Mark::kPoints : Mark::kLine, 0}, {"theory", Mark::kLine, 1}}};
  for (const result::Moment& moment : link.timeline()) {
    chart.series[0].data.push_back(measured_at(moment.time(), moment.in_system()));
    chart.series[1].data.push_back(predicted_at(moment.time(), moment.in_system()));
  }
  return chart;
}

}  // namespace

Chart tail_frame() {
  return {.name = "delay-tail",
          .title = "Tail of the delay",
          .x = {"Delay", Measure::kTime},
          .y = {.title = "Share of packets that take longer", .is_log = true}};
}

std::vector<Chart> delay_charts(const result::Result& result) {
  return {distribution_chart(result.total()), tail_chart(result.total()), parts_chart(result.total()),
          senders_chart(result)};
}

Chart delay_course_chart(const result::Result& result) {
  const result::Flow& total = result.total();
  Chart delay = course_frame(result, "delay-over-time", "The delay over time", {"Mean delay", Measure::kTime});
  add_course(delay, total.course(), total.course().delay(), total.delay());
  return delay;
}

std::vector<Chart> course_charts(const result::Result& result) {
  Chart queues =
      course_frame(result, "queue-over-time", "The queue over time", {"In the system", Measure::kNumber, "packets"});
  Chart backlogs =
      course_frame(result, "backlog-over-time", "The backlog over time", {"Backlog", Measure::kNumber, "stations"});
  constexpr size_t kMaxLinks = 4;
  for (const result::Link* link : busiest_links(result, kMaxLinks)) {
    const std::string whose = result.links_size() > 1 ? link->name() : "";
    add_course(queues, link->course(), link->course().in_system(), link->in_system(), whose);
    add_course(backlogs, link->course(), link->course().backlog(), link->backlog(), whose);
  }
  if (result.links().size() > static_cast<int>(kMaxLinks))
    queues.caption += fmt::format(" These are the busiest of {} links.", format_count(result.links_size()));

  const result::Flow& total = result.total();
  Chart throughput =
      course_frame(result, "throughput-over-time", "Throughput over time", {"Throughput", Measure::kRate});
  add_course(throughput, total.course(), total.course().throughput(), total.throughput());
  std::vector<Chart> charts = {backlogs, queues, delay_course_chart(result), throughput};
  for (const result::Link* link : busiest_links(result, 1))
    charts.insert(charts.begin(), timeline_chart(*link, result.replications()));
  return charts;
}

Chart error_chart(const result::Fidelity& fidelity) {
  return {.name = "emulation-error",
          .title = "What the host added to the delay",
          .caption = "Each packet's delay on the wall clock, less its delay in the model.",
          .x = {.title = "Emulation error", .measure = Measure::kTime, .is_log = true},
          .y = {.title = "Share of packets with more", .is_log = true},
          .series = {{"", Mark::kLine, 0, zipped(fidelity.tail().time(), fidelity.tail().measured())}}};
}

}  // namespace linklab::page
