#include "live/monitor.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <algorithm>
#include <numeric>

#include "core/text/text.h"
#include "experiment/experiment.h"
#include "experiment/metrics/metrics.h"
#include "experiment/metrics/phase_metrics.h"
#include "experiment/run/run_bounds.h"
#include "live/controls.h"
#include "report/data/json.h"
#include "report/html/sections.h"
#include "scenario/changes/change_schedule.h"
#include "scenario/changes/configurations.h"

namespace linklab {
namespace {

constexpr size_t kMaxSamples = 600;
constexpr size_t kMaxSampledLinks = 48;

std::string json_number(std::optional<double> value) {
  return value && std::isfinite(*value) ? fmt::format("{:.6g}", *value) : "null";
}

}  // namespace

Monitor::Monitor(const Scenario& scenario, Clock clock)
    : scenario_(scenario),
      clock_(clock),
      links_(scenario.links.size()),
      whole_(scenario.senders.size(), scenario.links.size(), first_phase_slice(scenario)) {
  const Scenario& start = scenario.configurations->start();
  const Prediction& prediction = prediction_of(start);
  std::iota(links_.begin(), links_.end(), 0);
  std::ranges::stable_sort(links_, std::greater<>(), [&](size_t link) { return prediction.links[link].offered_load; });
  links_.resize(std::min(links_.size(), kMaxSampledLinks));
  open_.links.resize(links_.size());
  begin_stretch({.configuration = &start});
}

void Monitor::add(const std::vector<Report>& reports) {
  const std::scoped_lock lock(mutex_);
  for (const Report& report : reports) {
    if (const auto* phase = std::get_if<Phase>(&report)) {
      begin_stretch(*phase);
    } else {
      add_increment(std::get<Increment>(report));
    }
  }
}

void Monitor::begin_stretch(const Phase& phase) {
  constexpr size_t kMaxPhases = 8;
  Phase next = phase;
  if (const auto known = std::ranges::find(phases_, phase.id, &Phase::id); known != phases_.end()) {
    next.meters = std::move(known->meters);
    phases_.erase(known);
  } else {
    next.meters.emplace(scenario_.senders.size(), scenario_.links.size(), first_phase_slice(*phase.configuration));
  }
  phases_.push_back(std::move(next));
  if (phases_.size() > kMaxPhases) phases_.pop_front();
  has_changed_ = has_changed_ || phase.configuration != &scenario_.configurations->start();
  ++stretches_;
  phase_json_due_ = {};
}

void Monitor::add_increment(const Increment& increment) {
  const RunIncrement& measured = increment.measured;
  Phase& phase = phases_.back();
  whole_.add(measured);
  phase.meters->add(measured);
  phase.time = phase.meters->time();
  if (measured.span > Time() && whole_.time() == scenario_.warm_up) {
    whole_.forget_slices();
    for (Phase& earlier : phases_) earlier.meters->forget_slices();
  }

  const auto flow_sum = [&](FlowSum sum) { return measured.total.sums[static_cast<size_t>(sum)]; };
  open_.span += measured.span;
  open_.delivered += flow_sum(FlowSum::kDelivered);
  open_.dropped += flow_sum(FlowSum::kDropped);
  open_.delay += flow_sum(FlowSum::kDelay) * kNanosecond;
  for (size_t i = 0; i < links_.size(); ++i) {
    const LinkSpec& spec = phase.configuration->links[links_[i]];
    const LinkIncrement& link = measured.links[links_[i]];
    LinkSample& sample = open_.links[i];
    sample.packet_time += link.sum(LinkSum::kInSystem) * kNanosecond;
    sample.carried += link.sum(spec.counts_packets() ? LinkSum::kDepartures : LinkSum::kBitsCarried);
    sample.capacity += measured.span > Time() ? spec.capacity_between(whole_.time() - measured.span, whole_.time()) : 0;
    sample.arrivals += link.sum(LinkSum::kArrivals);
    sample.departures += link.sum(LinkSum::kDepartures);
    sample.drops += link.sum(LinkSum::kAllDrops);
    sample.collisions += link.sum(LinkSum::kCollisions);
    sample.in_system = link.in_system;
  }
  if (increment.ends_sample && open_.span > Time()) close_sample();
}

void Monitor::close_sample() {
  const Prediction& theory = prediction_of(*phases_.back().configuration);
  std::vector<std::string> links;
  for (size_t i = 0; i < links_.size(); ++i) {
    const LinkSample& link = open_.links[i];
    const LinkPrediction& predicted = theory.links[links_[i]];
    links.push_back(fmt::format(
        R"({{"packetTime":{:.6g},"carried":{:.6g},"capacity":{},"arrivals":{},"departures":{},"drops":{},"collisions":{},"inSystem":{},)"
        R"("theoryInSystem":{},"theoryUtilization":{}}})",
        link.packet_time, link.carried, json_number(link.capacity), link.arrivals, link.departures, link.drops,
        link.collisions, link.in_system, json_number(predicted.in_system), json_number(predicted.utilization)));
  }
  samples_.push_back(fmt::format(
      R"({{"time":{},"span":{},"stretch":{},"delivered":{},"dropped":{},"delay":{:.6g},"theoryDelay":{},"theoryLoss":{},"links":[{}]}})",
      to_seconds(whole_.time()).value, to_seconds(open_.span).value, stretches_, open_.delivered, open_.dropped,
      open_.delay, json_number(plain(theory.total.delay())), json_number(theory.total.loss), fmt::join(links, ",")));
  if (samples_.size() > kMaxSamples) samples_.pop_front();
  ++next_sample_;
  open_ = {.links = std::vector<LinkSample>(links_.size())};
}

const Prediction& Monitor::prediction_of(const Scenario& configuration) {
  constexpr size_t kMaxPredictions = 32;
  if (const auto known = predictions_.find(&configuration); known != predictions_.end()) return known->second;
  if (predictions_.size() == kMaxPredictions) predictions_.clear();
  return predictions_[&configuration] = predict(configuration);
}

result::Result Monitor::state() {
  const std::scoped_lock lock(mutex_);
  Measurement run{.clock = clock_,
                  .meters = whole_.closed(),
                  .elapsed = whole_.time(),
                  .all_started = when_all_have_started(scenario_),
                  .min_lengths = min_run_lengths(scenario_)};
  run.steady = find_steady_state(*run.meters, !scenario_.warm_up && !has_changed_, run.all_started, false);
  return make_interim_result(scenario_, has_changed_ ? nullptr : &prediction_of(scenario_.configurations->start()),
                             run);
}

std::string Monitor::describe_phase() {
  const Phase& phase = phases_.back();
  const Measurement measured =
      measurement_of(phase, {.clock = clock_, .all_started = when_all_have_started(scenario_)});
  const result::Result result = make_phase_result(*phase.configuration, prediction_of(*phase.configuration), &measured,
                                                  carry_over_reason(phase, measured));
  return fmt::format(R"({{"id":{},"from":{},"time":{},"verdict":{},"message":{},"delay":{}}})", phase.id,
                     to_seconds(phase.from).value, to_seconds(phase.time).value, json_string(result.verdict()),
                     json_string(result.message()), to_json(result.total().delay()));
}

std::string Monitor::frame(uint64_t first_sample) {
  const std::scoped_lock lock(mutex_);
  // Estimates cost far more than samples, so they are made less often.
  if (const auto now = std::chrono::steady_clock::now(); now >= phase_json_due_) {
    phase_json_ = describe_phase();
    phase_json_due_ =
        now + std::max<Time>(std::chrono::milliseconds(250), 20 * (std::chrono::steady_clock::now() - now));
  }
  const size_t count = std::min<uint64_t>(next_sample_ - std::min(first_sample, next_sample_), samples_.size());
  return fmt::format(R"("elapsed":{},"stretch":{},"phase":{},"next":{},"samples":[{}])",
                     to_seconds(whole_.time()).value, stretches_, phase_json_, next_sample_,
                     fmt::join(samples_.end() - static_cast<ptrdiff_t>(count), samples_.end(), ","));
}

std::string Monitor::setup() {
  constexpr double kQueueHeight = 38;
  const std::scoped_lock lock(mutex_);
  const Phase& phase = phases_.back();
  const Scenario& configuration = *phase.configuration;
  result::Result nodes;
  describe_nodes(configuration, nodes);
  std::vector<std::string> links;
  for (const size_t index : links_) {
    const LinkSpec& link = configuration.links[index];
    const bool has_limit = link.queueing.buffer_packets != QueueSpec::kUnlimited && link.access.is_statistical();
    links.push_back(fmt::format(R"({{"name":{},"unit":"{}","limit":{},"down":{}}})", json_string(link.name),
                                link.counts_packets() ? "rate" : "bandwidth",
                                has_limit ? std::to_string(link.queueing.capacity()) : "null", link.is_down));
  }
  return fmt::format(
      R"({{"name":{},"description":{},"stretch":{},"label":{},"topology":{},"links":[{}],"controls":{}}})",
      json_string(scenario_.name), json_string(scenario_.description), stretches_,
      json_string(describe_settings(phase.settings)), json_string(page::draw_topology(nodes, kQueueHeight)),
      fmt::join(links, ","), controls_json(configuration));
}

}  // namespace linklab
