#include <fmt/format.h>

#include <variant>
#include "core/text/text.h"
#include "process/coordinator/launcher.h"
#include "process/coordinator/report_merger.h"
#include "process/process_driver.h"
#include "process/protocol.h"

namespace linklab {
namespace {

// Reports are merged only once all processes have reported this far beyond them. That is longer than a datagram may be
// reordered, and than any error between the clocks.
constexpr Time kLookahead = SerialWindow::kLongestReordering + std::chrono::milliseconds(50);

class Coordinator final : public ProcessDriver {
 public:
  Coordinator(Model& model, Setup setup)
      : scenario_(model.context().scenario()),
        meters_(model.context().meters()),
        setup_(std::move(setup)),
        plan_(plan_processes(scenario_, setup_.options.machines)),
        times_(scenario_, setup_.first_slice),
        merger_(model, setup_.observers,
                {std::bind_front(&Coordinator::to_run_time, this), std::bind_front(&Coordinator::resume, this)}),
        launcher_(loop_, plan_, setup_, std::bind_front(&Coordinator::receive, this)),
        workers_(plan_.size()),
        agent_of_node_(scenario_.nodes) {
    record_.process_of_node.resize(scenario_.nodes);
    for (size_t i = 0; i < plan_.size(); ++i) {
      record_.processes.push_back({0, plan_[i].machine, plan_[i].nodes, plan_[i].reason});
      for (const NodeId node : plan_[i].nodes) {
        record_.process_of_node[node] = i;
        agent_of_node_[node] = &launcher_.agents().at(plan_[i].machine);
      }
    }
    start_ = launcher_.launch(model);
  }

  void step(Time /*limit*/) override {
    if (!is_winding_down_ && start_) {
      launcher_.exchange(is_ready() ? Time() : kReportInterval);
      release_reports();
      check_health();
    }
    if (!is_ready()) return;
    now_ = times_.next();
    merger_.apply_until(now_);
    if (now_ < scenario_.horizon()) times_.pass(now_);
  }

  Time now() const override { return now_; }

  Time next_due() const override {
    const bool is_idle =
        now_ > Time() && !merger_.has_events_left() && meters_.total().counts.in_flight() == 0 &&
        std::ranges::all_of(workers_, [](const Worker& worker) { return worker.is_idle && worker.unreleased.empty(); });
    return is_idle ? kNever : times_.next();
  }

  Time lag() const override { return std::ranges::max_element(workers_, {}, &Worker::lag)->lag; }

  // A datagram that is lost on the way between two machines is the path's loss, and not the fault of either host.
  HostCounts host_counts() override {
    HostCounts counts = counts_;
    uint64_t lost_within_machines = 0;
    for (const auto& [ends, path] : meters_.paths())
      lost_within_machines += agent_of_node_[ends.first] == agent_of_node_[ends.second] ? path.lost : 0;
    counts.drops = std::max(counts.drops, lost_within_machines);
    counts.spare = std::ranges::min_element(workers_, {}, &Worker::spare)->spare;
    return counts;
  }

  bool has_failed() const override { return !record_.failure.empty(); }

  bool wind_down() override {
    if (start_ && !is_winding_down_) {
      read_clocks_once_more();
      is_winding_down_ = true;
      release_reports();
    }
    return !is_ready();
  }

  size_t packets_held() const override {
    size_t packets = 0;
    for (const Worker& worker : workers_) packets += worker.packets_held;
    return packets;
  }

  ProcessRecord record() const override {
    ProcessRecord record = record_;
    for (ProcessRecord::Process& process : record.processes) {
      const Launcher::Agent& agent = launcher_.agents().at(process.machine);
      if (!agent.link->clock().is_known()) continue;
      process.clock_offset = agent.clock_offset;
      process.clock_drift = agent.link->clock().drift();
      process.clock_uncertainty = agent.link->clock().uncertainty();
    }
    return record;
  }

 private:
  struct Worker {
    // Its reports and crashes wait here until its machine's clock has been sampled after them.
    std::deque<std::variant<std::shared_ptr<const control::Report>, control::Crashed>> unreleased;
    // All that happened up to this time on its own clock is in the merger.
    Time released_until{};
    // It need not report before this time on its own clock, because it has crashed or finished.
    Time excused_until{};
    Time silence{};
    bool is_idle = false;
    Time lag{};
    Time spare{};
    size_t packets_held = 0;
  };

  NodeId first_node(size_t process) const { return plan_[process].nodes.front(); }

  Time to_run_time(NodeId node, Time time) const {
    const Launcher::Agent& agent = *agent_of_node_[node];
    if (!agent.link->is_remote() || time >= kLongestTime) return time;
    return agent.link->clock().to_local(agent.start + time) - *start_;
  }

  void resume(NodeId sender, uint32_t station) {
    control::Order order;
    order.mutable_resume()->set_node(sender);
    order.mutable_resume()->set_station(station);
    agent_of_node_[sender]->link->send(order);
  }

  void fail(const std::string& cause) {
    if (!has_failed()) record_.failure = cause;
  }

  void receive(MachineLink& machine, control::Notice& notice) {
    if (notice.has_report()) {
      auto report = std::make_shared<control::Report>();
      report->ParseFromString(notice.report());
      Worker& worker = workers_.at(report->process());
      worker.silence = {};
      worker.lag = Time(report->lag());
      worker.packets_held = report->packets_held();
      if (Time(report->until()) == scenario_.horizon()) {
        worker.excused_until = kNever;
        machine.ping_now();
      }
      worker.unreleased.emplace_back(std::move(report));
    } else if (notice.has_crashed()) {
      Worker& worker = workers_.at(notice.crashed().process());
      const Time recovery(notice.crashed().recovers_at());
      worker.excused_until = recovery < scenario_.horizon() ? recovery : kNever;
      worker.unreleased.emplace_back(notice.crashed());
    } else if (notice.has_started()) {
      note_start(notice.started());
    } else if (notice.has_failure()) {
      fail(machine.prefix() + notice.failure());
    }
  }

  void note_start(const control::Started& started) {
    ProcessRecord::Process process = record_.processes.at(started.process());
    const bool is_first_life = std::exchange(process.pid, started.pid()) == 0;
    if (is_first_life) {
      record_.processes[started.process()] = process;
    } else if (record_.processes.size() < ProcessRecord::kMaxListed) {
      record_.processes.push_back(process);
    }
  }

  void release_reports() {
    for (size_t i = 0; i < workers_.size(); ++i) {
      Worker& worker = workers_[i];
      const MachineLink& machine = *agent_of_node_[first_node(i)]->link;
      for (; !worker.unreleased.empty(); worker.unreleased.pop_front()) {
        if (const auto* crash = std::get_if<control::Crashed>(&worker.unreleased.front())) {
          release(worker, first_node(i), *crash);
          continue;
        }
        const auto& report = std::get<0>(worker.unreleased.front());
        if (machine.is_remote() && !is_winding_down_ &&
            *start_ + to_run_time(first_node(i), Time(report->until())) > machine.clock().latest().local)
          break;
        release(worker, first_node(i), report);
      }
    }
  }

  void release(Worker& worker, NodeId node, const std::shared_ptr<const control::Report>& report) {
    merger_.add(node, report);
    worker.released_until = Time(report->until());
    worker.is_idle = report->is_idle();
    worker.spare += Time(report->spare());
    counts_.datagrams += report->datagrams();
    counts_.drops += report->drops();
    counts_.strangers += report->strangers();
  }

  void release(Worker& worker, NodeId node, const control::Crashed& crash) {
    const Time recovery(crash.recovers_at());
    merger_.add_outage(node, to_run_time(node, Time(crash.at())), to_run_time(node, recovery));
    worker.released_until = std::min(recovery - Time(1), scenario_.horizon());
    worker.spare += worker.released_until - Time(crash.at());
    worker.packets_held = 0;
  }

  // Whether everything up to the next increment can be merged.
  bool is_ready() const {
    if (!start_ || now_ == scenario_.horizon()) return false;
    const Time needed = times_.next() + (is_winding_down_ ? Time() : kLookahead);
    for (size_t i = 0; i < workers_.size(); ++i) {
      const Time until = workers_[i].released_until;
      if (until < scenario_.horizon() && std::min(until, to_run_time(first_node(i), until)) < needed) return false;
    }
    return true;
  }

  // Silence is added up in small steps, so that a pause of the coordinator itself is not blamed on the others.
  void check_health() {
    const Time wall = monotonic_now() - *start_;
    const Time passed = std::clamp<Time>(wall - std::exchange(last_check_, wall), Time(), 2 * kReportInterval);
    for (size_t i = 0; i < workers_.size(); ++i) {
      Worker& worker = workers_[i];
      MachineLink& machine = *agent_of_node_[first_node(i)]->link;
      // Even a worker that has finished is waited for, until its machine's clock has been read after that.
      if (to_run_time(first_node(i), worker.excused_until) < wall || !worker.unreleased.empty())
        worker.silence += passed;
      if (const std::optional<std::string> cause = has_failed() ? std::nullopt : machine.why_closed()) fail(*cause);
      if (worker.silence <= kLongestSilence) continue;
      fail(fmt::format("{}the process of {} (pid {}) has been silent for {}", machine.prefix(),
                       in_quotes(scenario_.node_name(first_node(i))), record_.processes[i].pid,
                       format_time(to_seconds(kLongestSilence))));
    }
  }

  void read_clocks_once_more() {
    auto& agents = launcher_.agents();
    for (auto& [name, agent] : agents) agent.link->ping_now();
    const auto is_pinging = [](const auto& entry) { return entry.second.link->is_pinging(); };
    for (const Time deadline = monotonic_now() + kPingInterval;
         std::ranges::any_of(agents, is_pinging) && monotonic_now() < deadline;)
      launcher_.exchange(std::chrono::milliseconds(10));
    for (auto& [name, agent] : agents) agent.link->clock().finish();
  }

  const Scenario& scenario_;
  RunMeters& meters_;
  Setup setup_;
  std::vector<PlannedProcess> plan_;
  IncrementTimes times_;
  ReportMerger merger_;
  EventLoop loop_;
  Launcher launcher_;
  std::vector<Worker> workers_;
  std::vector<Launcher::Agent*> agent_of_node_;
  ProcessRecord record_;
  // The start of the run on the monotonic clock. It is absent if the run was interrupted before that.
  std::optional<Time> start_;
  Time now_{};
  Time last_check_{};
  bool is_winding_down_ = false;
  HostCounts counts_;
};

}  // namespace

std::unique_ptr<ProcessDriver> ProcessDriver::start(Model& model, const Setup& setup) {
  return std::make_unique<Coordinator>(model, setup);
}

}  // namespace linklab
