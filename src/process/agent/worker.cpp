#include "process/agent/worker.h"

#include <csignal>
#include <thread>

#include "model/replication/replica.h"
#include "net/process/message_channel.h"
#include "net/real_time_driver.h"
#include "process/agent/report_writer.h"
#include "process/protocol.h"
#include "scenario/changes/configurations.h"

namespace linklab {
namespace {

// Stands in for a node of another process. The transport takes every packet that is meant for it.
class RemoteNode final : public Node {
  void on_packet(Packet& /*packet*/, Time /*now*/) override {
    throw std::logic_error("a packet came to the wrong process");
  }
  void on_due(Time /*now*/) override {}
};

class Worker {
 public:
  Worker(WorkerSetup setup, Descriptor input, Descriptor output)
      : setup_(std::move(setup)),
        scenario_(setup_.model.context().scenario()),
        network_(setup_.model.network()),
        nodes_(setup_.run.processes(static_cast<int>(setup_.process)).nodes().begin(),
               setup_.run.processes(static_cast<int>(setup_.process)).nodes().end()),
        agent_(loop_, std::move(input), std::move(output), [this](std::string_view message) { resume(message); }),
        times_(scenario_, Seconds(setup_.run.first_slice_seconds())),
        changes_(scenario_.changes),
        writer_(setup_.model, nodes_, setup_.run.reports_payloads(), setup_.peers.up_since) {}

  int run() {
    try {
      start();
      for (bool goes_on = true; goes_on && !agent_.is_closed();) goes_on = step();
    } catch (const std::exception& error) {
      control::Notice notice;
      notice.set_failure(error.what());
      send(notice);
    }
    // The coordinator decides when the processes end.
    driver_.reset();
    while (!agent_.is_closed()) {
      loop_.sleep_until(moment_of(monotonic_now() + kAgentTimeout));
      loop_.dispatch();
    }
    return 0;
  }

 private:
  void start() {
    const std::vector<NodeId> own_nodes = remove_other_nodes();
    replica_ = dynamic_cast<Replica*>(network_.nodes[nodes_.front()].get());
    if (setup_.peers.incarnation > 0) {
      replica_->restart(setup_.peers.down_since, setup_.peers.incarnation);
      times_.pass(setup_.peers.up_since);
    }
    for (const NodeId node : nodes_) {
      setup_.peers.nodes[node].is_in_step = node < scenario_.receiver_node(0);
      if (scenario_.is_link(node) && setup_.run.has_timeline_step())
        setup_.model.context()
            .meters()
            .link(scenario_.link_index(node))
            .keep_timeline(Time(setup_.run.timeline_step()));
    }
    setup_.peers.loop = &loop_;
    setup_.peers.observer = &writer_;
    const SocketOptions options{.offload = setup_.run.offload(),
                                .only_nodes = own_nodes.size() > 1 ? own_nodes : std::vector<NodeId>()};
    driver_.emplace(network_, options, setup_.peers);
    apply_changes_until(setup_.peers.up_since);
    while (monotonic_now() < setup_.peers.start.time_since_epoch() + setup_.peers.up_since && !agent_.is_closed())
      driver_->wait(setup_.peers.up_since);
  }

  // Returns the nodes that are left, helpers included.
  std::vector<NodeId> remove_other_nodes() {
    std::vector<bool> is_own(network_.nodes.size());
    for (const NodeId node : nodes_) is_own[node] = true;
    for (const auto& [helper, owner] : network_.helpers) is_own[helper] = is_own[owner];
    only_receives_ = scenario_.receiver_node(0) <= nodes_.front() && !scenario_.is_service(nodes_.front()) &&
                     std::ranges::none_of(network_.edges, [&](const auto& edge) { return is_own[edge.first]; });
    std::erase_if(network_.edges, [&](const auto& edge) { return !is_own[edge.first] || !is_own[edge.second]; });
    std::vector<NodeId> own;
    for (NodeId node = 0; node < is_own.size(); ++node) {
      if (is_own[node]) {
        own.push_back(node);
      } else {
        other_nodes_.push_back(std::exchange(network_.nodes[node], std::make_unique<RemoteNode>()));
      }
    }
    return own;
  }

  // Returns whether there is more to do.
  bool step() {
    const Time end = scenario_.horizon();
    const Time wall = driver_->wait(std::min(end, (reported_until_ / kReportInterval + 1) * kReportInterval));
    catch_up(std::min(wall, end));
    if (replica_ != nullptr && replica_->is_down()) crash();
    const Time now = driver_->now();
    constexpr size_t kMaxEvents = 2048;
    // A worker that has fallen behind still reports in time, so that it is not taken for dead.
    const bool is_due =
        now / kReportInterval > reported_until_ / kReportInterval || wall - reported_at_ > 2 * kReportInterval;
    const bool is_done = now == end || network_.pool.in_use() > setup_.run.max_in_flight();
    if (is_due || is_done || writer_.events() >= kMaxEvents) report(wall);
    // The kernel has timestamped each datagram, so a node that sends nothing can read them late, and many at a time.
    constexpr Time kNap = std::chrono::microseconds(500);
    if (only_receives_ && wall - driver_->peers().last_arrival() < kNap && driver_->next_due() == kNever)
      std::this_thread::sleep_for(kNap);
    return !is_done;
  }

  void catch_up(Time horizon) {
    for (;;) {
      const Time next = times_.next();
      driver_->catch_up(std::min(horizon, next));
      if (driver_->now() < next) return;
      writer_.add_increment(next);
      if (next == scenario_.horizon()) return;
      times_.pass(next);
      apply_changes_until(next + Time(1));
    }
  }

  // Every worker follows the schedule by itself, on its own machine's clock. The coordinator reports a change that
  // turns out to be invalid.
  void apply_changes_until(Time time) {
    while (changes_.next() <= time && changes_.next() < scenario_.horizon()) {
      const Time now = changes_.next();
      changes_.advance();
      try {
        setup_.model.context().change_to(scenario_.configurations->with(changes_.settings()), now);
      } catch (const InputError&) {
        continue;
      }
      driver_->reread_due_times();
    }
  }

  // The report is the run's record of what the replica held. Nothing of it reaches the process that comes next.
  void crash() {
    while (driver_->now() < std::min(driver_->peers().last_arrival(), scenario_.horizon()))
      catch_up(std::min(driver_->peers().last_arrival(), scenario_.horizon()));
    if (!replica_->is_down()) return;
    writer_.add_increment(driver_->now());
    report(driver_->now());
    control::Notice notice;
    notice.mutable_crashed()->set_process(setup_.process);
    notice.mutable_crashed()->set_at(driver_->now().count());
    notice.mutable_crashed()->set_recovers_at(replica_->next_recovery().count());
    send(notice);
    raise(SIGKILL);
  }

  void report(Time wall) {
    const HostCounts counts = driver_->host_counts();
    control::Report& report = writer_.report();
    reported_at_ = wall;
    reported_until_ = driver_->now();
    report.set_process(setup_.process);
    report.set_until(reported_until_.count());
    report.set_is_idle(driver_->next_due() == kNever);
    report.set_lag(driver_->lag().count());
    report.set_packets_held(network_.pool.in_use());
    report.set_datagrams(counts.datagrams - reported_counts_.datagrams);
    report.set_drops(counts.drops - reported_counts_.drops);
    report.set_strangers(counts.strangers - reported_counts_.strangers);
    report.set_spare((counts.spare - reported_counts_.spare).count());
    reported_counts_ = counts;
    control::Notice notice;
    report.SerializeToString(notice.mutable_report());
    send(notice);
    writer_.begin_next(reported_until_);
  }

  void send(const control::Notice& notice) {
    agent_.send(notice.SerializeAsString());
    agent_.flush_within(kAgentTimeout);
  }

  void resume(std::string_view message) {
    control::Resume order;
    if (!driver_ || !order.ParseFromArray(message.data(), static_cast<int>(message.size()))) return;
    Packet& notice = setup_.model.context().new_control_packet();
    notice.station = order.station();
    driver_->peers().inject(order.node(), notice);
  }

  WorkerSetup setup_;
  const Scenario& scenario_;
  Network& network_;
  std::vector<NodeId> nodes_;
  // The model still points to them, so they are kept.
  std::vector<std::unique_ptr<Node>> other_nodes_;
  Replica* replica_ = nullptr;
  bool only_receives_ = false;
  EventLoop loop_;
  MessageChannel agent_;
  IncrementTimes times_;
  ChangeSchedule changes_;
  ReportWriter writer_;
  std::optional<RealTimeDriver> driver_;
  Time reported_until_ = setup_.peers.up_since;
  Time reported_at_ = setup_.peers.up_since;
  HostCounts reported_counts_;
};

}  // namespace

int run_worker(WorkerSetup setup, Descriptor to_agent) {
  Descriptor output(dup(to_agent.get()));
  return Worker(std::move(setup), std::move(to_agent), std::move(output)).run();
}

}  // namespace linklab
