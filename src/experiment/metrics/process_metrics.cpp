// Describes a run with --processes: where its nodes ran, and the real paths between them.
#include "experiment/metrics/metrics.h"

namespace linklab {
namespace {

void describe_path(const ResultInputs& inputs, std::pair<NodeId, NodeId> ends, const PathMeter& meter,
                   result::Path& path) {
  const Window window = inputs.run->steady.settled;
  path.set_from(inputs.scenario.node_name(ends.first));
  path.set_to(inputs.scenario.node_name(ends.second));
  path.set_arrived(meter.arrived);
  path.set_lost(meter.lost);
  path.set_reordered(meter.reordered);
  const Time uncertainty = inputs.run->processes->uncertainty_between(ends.first, ends.second);
  const auto delay = scaled(meter.sums.ratio(window, PathSum::kDelay, PathSum::kArrived), kNanosecond);
  inputs.judge.add({.what = "delay of a real path", .scale = Scale::kTime, .measured = widened(delay, uncertainty)},
                   [&] { return path.mutable_delay(); });
  const auto add_share = [&](const std::string& what, PathSum part, PathSum whole, auto field) {
    inputs.judge.add({.what = what,
                      .scale = Scale::kShareOfPackets,
                      .measured = meter.sums.ratio(window, part, whole),
                      .packets = meter.sums.total(window, whole)},
                     [&] { return (path.*field)(); });
  };
  add_share("loss of a real path", PathSum::kLost, PathSum::kResolved, &result::Path::mutable_loss);
  add_share("reordering of a real path", PathSum::kReordered, PathSum::kArrived, &result::Path::mutable_reordering);
}

}  // namespace

std::optional<Estimate> widened(std::optional<Estimate> time, Time uncertainty) {
  if (!time || uncertainty == Time()) return time;
  const double margin = to_seconds(uncertainty).value;
  time->value = std::max(time->value, 0.0);
  time->low = std::max(time->low.value_or(time->value) - margin, 0.0);
  time->high = std::max(time->high.value_or(0), time->value) + margin;
  return time;
}

Time end_to_end_uncertainty(const ResultInputs& inputs, std::optional<size_t> sender) {
  Time largest{};
  if (inputs.run == nullptr || !inputs.run->processes) return largest;
  const Scenario& scenario = inputs.scenario;
  for (size_t from = sender.value_or(0); from < (sender ? *sender + 1 : scenario.senders.size()); ++from) {
    for (size_t to = 0; to < scenario.receivers.size(); ++to)
      largest = std::max(
          largest, inputs.run->processes->uncertainty_between(static_cast<NodeId>(from), scenario.receiver_node(to)));
  }
  return largest;
}

void describe_processes(const ResultInputs& inputs, result::Result& result) {
  if (inputs.run == nullptr || !inputs.run->processes) return;
  const ProcessRecord& record = *inputs.run->processes;
  for (const std::string& word : inputs.run->placement) result.add_placement(word);
  if (!record.failure.empty()) result.set_failure(record.failure);
  for (const ProcessRecord::Process& ran : record.processes) {
    if (ran.pid == 0) continue;
    result::Process& process = *result.add_processes();
    process.set_pid(ran.pid);
    process.set_machine(ran.machine);
    for (const NodeId node : ran.nodes) process.add_nodes(inputs.scenario.node_name(node));
    process.set_clock_offset(to_seconds(ran.clock_offset).value);
    process.set_clock_uncertainty(to_seconds(ran.clock_uncertainty).value);
    process.set_clock_drift(ran.clock_drift);
    if (ran.nodes.size() > 1) process.set_note("These nodes share a process, since " + ran.reason + ".");
  }
  for (const auto& [ends, meter] : inputs.run->meters->paths()) describe_path(inputs, ends, meter, *result.add_paths());
  for (int node = 0; node < result.nodes_size() && result.nodes(node).kind() != "router"; ++node) {
    const ProcessRecord::Process& ran = record.of(node);
    result.mutable_nodes(node)->add_facts("on " + ran.machine + ", pid " + std::to_string(ran.pid));
  }
}

}  // namespace linklab
