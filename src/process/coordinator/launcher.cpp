#include "process/coordinator/launcher.h"

#include <fmt/format.h>
#include <spdlog/spdlog.h>
#include <filesystem>
#include <random>
#include <set>

#include "core/text/files.h"
#include "core/text/text.h"
#include "process/protocol.h"

namespace linklab {
namespace {

Machine machine_named(const std::string& name, const ProcessOptions& options) {
  const auto found = std::ranges::find(options.machines, name, &Machine::name);
  return found != options.machines.end() ? *found : Machine{name};
}

// A node of this machine stays on loopback unless it exchanges datagrams with another machine.
std::vector<std::string> choose_addresses(Model& model, const std::vector<PlannedProcess>& plan,
                                          const ProcessOptions& options) {
  std::vector<std::string> given(model.context().scenario().nodes);
  for (const PlannedProcess& process : plan) {
    for (const NodeId node : process.nodes) given[node] = machine_named(process.machine, options).address;
  }
  const bool is_v6 = !options.machines.empty() && options.machines.front().address.starts_with('[');
  std::vector<std::string> addresses = given;
  const auto face = [&](NodeId node, NodeId peer) {
    if (!addresses[node].empty() || given[peer].empty()) return;
    const std::optional<Endpoint> local = local_address_towards(parse_endpoint(given[peer], {"--machine"}));
    if (!local)
      throw RunError(fmt::format("this machine has no route to {}\n  Check the address in --machine.",
                                 given[peer].substr(0, given[peer].rfind(':'))));
    if (!local->is_loopback()) addresses[node] = local->text();
  };
  const auto join = [&](NodeId a, NodeId b) {
    if (std::max(a, b) >= given.size()) return;
    face(a, b);
    face(b, a);
  };
  for (const auto& [from, to] : model.network().edges) join(from, to);
  // The edges name only a service's first node, but each of its replicas has the same neighbours.
  for (const ServiceSpec& service : model.context().scenario().services) {
    for (const ServiceSpec::Replica& replica : service.replicas) {
      if (addresses[replica.node].empty()) addresses[replica.node] = addresses[service.node];
    }
  }
  std::ranges::replace(addresses, std::string(), is_v6 ? "[::1]:0" : "127.0.0.1:0");
  return addresses;
}

void add_data_files(const Scenario& scenario, control::Setup& setup) {
  size_t bytes = 0;
  for (const std::string& path : std::set(scenario.files.begin(), scenario.files.end())) {
    control::DataFile& file = *setup.add_files();
    file.set_path(path);
    read_chunks(path, [&](std::string_view chunk) {
      file.mutable_content()->append(chunk);
      bytes += chunk.size();
      if (bytes <= limits::kSentFileBytes) return;
      throw InputError({printable(path)},
                       "the data files are larger than the 1 GiB that can be sent to another machine",
                       "Use a part of the file.");
    });
  }
}

void require_plain_files(const Scenario& scenario) {
  for (const std::string& path : scenario.files) {
    if (std::error_code ignored; !std::filesystem::is_regular_file(path, ignored))
      throw InputError({printable(path)}, "--processes reads this file again, which a pipe does not allow",
                       "Save it as a plain file first.");
  }
}

}  // namespace

Launcher::Launcher(EventLoop& loop, const std::vector<PlannedProcess>& plan, const ProcessDriver::Setup& setup,
                   Handler handler)
    : loop_(loop), plan_(plan), setup_(setup), handler_(std::move(handler)) {
  for (const PlannedProcess& process : plan) {
    Agent& agent = agents_[process.machine];
    if (agent.link) continue;
    agent.link = std::make_unique<MachineLink>(loop, machine_named(process.machine, setup.options), setup.options,
                                               [this, &agent](control::Notice& notice) { receive(agent, notice); });
  }
}

// All agents are told first, so that they end at the same time.
Launcher::~Launcher() {
  for (auto& [name, agent] : agents_) agent.link->hang_up();
}

void Launcher::receive(Agent& agent, control::Notice& notice) {
  if (has_started_) {
    handler_(*agent.link, notice);
  } else if (notice.has_bound()) {
    agent.bound = notice.bound();
  } else if (notice.has_is_reachable()) {
    agent.is_reachable = true;
  } else if (notice.has_failure() && failure_.empty()) {
    failure_ = agent.link->prefix() + notice.failure();
  }
}

void Launcher::exchange(Time timeout) {
  for (auto& [name, agent] : agents_) {
    agent.link->tend();
    if (agent.link->has_unsent()) timeout = std::min<Time>(timeout, std::chrono::milliseconds(1));
  }
  timeout > Time() ? loop_.sleep_until(moment_of(monotonic_now() + timeout)) : loop_.poll();
  loop_.dispatch();
}

// Returns false if the wait was interrupted.
bool Launcher::await(const std::string& what, Time timeout, const std::function<bool(Agent&)>& is_ready) {
  for (const Time deadline = monotonic_now() + timeout;; exchange(std::chrono::milliseconds(20))) {
    if (setup_.interrupted != nullptr && setup_.interrupted->load()) return false;
    if (!failure_.empty()) throw RunError(failure_);
    MachineLink* late = nullptr;
    for (auto& [name, agent] : agents_) {
      if (!agent.link->has_greeted() || !is_ready(agent)) late = agent.link.get();
      if (const std::optional<std::string> cause = agent.link->why_closed()) throw RunError(*cause);
    }
    if (late == nullptr) return true;
    if (monotonic_now() > deadline) {
      throw RunError(
          fmt::format("{}linklab did not {} within {}{}\n  Check that the machine can be reached. To wait longer, as "
                      "for a password or a job queue, give --start-timeout.",
                      late->prefix(), what, format_time(to_seconds(timeout)), late->error_output()));
    }
  }
}

std::optional<Time> Launcher::launch(Model& model) {
  require_plain_files(model.context().scenario());
  const Time timeout = setup_.options.start_timeout;
  if (!await("start", timeout, [](Agent& agent) { return agent.link->clock().is_known(); })) return std::nullopt;
  // Data files get a second for each megabyte.
  const Time for_files = std::chrono::microseconds(send_setup(model));
  if (!await("load the scenario", timeout + for_files, [](Agent& agent) { return agent.bound.has_value(); }))
    return std::nullopt;
  send_addresses();
  if (!await("test its paths", timeout + kProbeTimeout, [](Agent& agent) { return agent.is_reachable; }))
    return std::nullopt;
  for (auto& [name, agent] : agents_) agent.link->ping_now();
  if (!await("tell the time", timeout, [](Agent& agent) { return !agent.link->is_pinging(); })) return std::nullopt;
  return send_start();
}

// Returns the size of the data files.
size_t Launcher::send_setup(Model& model) {
  const Scenario& scenario = model.context().scenario();
  control::Order order;
  control::Setup& setup = *order.mutable_setup();
  setup.set_scenario(scenario.json);
  setup.set_seed(scenario.seed);
  setup.set_run_id(std::random_device()() | 1);
  for (const PlannedProcess& planned : plan_) {
    control::Process& process = *setup.add_processes();
    process.set_machine(planned.machine);
    process.mutable_nodes()->Add(planned.nodes.begin(), planned.nodes.end());
  }
  for (const std::string& address : choose_addresses(model, plan_, setup_.options)) setup.add_addresses(address);
  setup.set_offload(setup_.offload);
  setup.set_reports_payloads(!setup_.observers.empty());
  if (setup_.timeline_step) setup.set_timeline_step(setup_.timeline_step->count());
  setup.set_first_slice_seconds(setup_.first_slice.value);
  setup.set_max_in_flight(setup_.max_in_flight);
  size_t bytes = 0;
  for (const std::string& path : scenario.files) bytes += std::filesystem::file_size(path);
  // This machine's agent comes first, because it can read the files itself.
  for (const bool is_remote : {false, true}) {
    for (auto& [name, agent] : agents_) {
      if (agent.link->is_remote() != is_remote) continue;
      if (is_remote && setup.files().empty()) add_data_files(scenario, setup);
      setup.set_machine(name);
      agent.link->send(order);
    }
  }
  return bytes;
}

void Launcher::send_addresses() {
  control::Order order;
  auto& all = *order.mutable_addresses()->mutable_addresses();
  for (const auto& [name, agent] : agents_) {
    const auto& own = agent.bound->addresses().addresses();
    for (int node = 0; node < own.size(); ++node) {
      if (node == all.size()) all.Add();
      if (own[node].empty()) continue;
      all[node] = own[node];
      spdlog::debug("node {} is at {}", node, own[node]);
    }
  }
  for (auto& [name, agent] : agents_) agent.link->send(order);
}

Time Launcher::send_start() {
  using namespace std::chrono_literals;
  Time lead = 40ms + 3ms * std::ssize(plan_);
  for (auto& [name, agent] : agents_) {
    agent.link->clock().finish();
    lead += 2 * agent.link->clock().latest().uncertainty;
  }
  const Time start = monotonic_now() + lead;
  for (auto& [name, agent] : agents_) {
    const Time offset = agent.link->clock().latest().offset;
    agent.start = start + offset;
    // Monotonic clocks count from boot, so their offset means something only on one kernel, as in a time namespace.
    const Time calendar = agent.link->calendar_offset();
    const bool shares_kernel = agent.bound->boot_id() == boot_id();
    agent.clock_offset = shares_kernel && abs(calendar) < agent.link->clock().uncertainty() + 1ms ? offset : calendar;
    control::Order order;
    order.set_start(agent.start.count());
    agent.link->send(order);
  }
  has_started_ = true;
  return start;
}

}  // namespace linklab
