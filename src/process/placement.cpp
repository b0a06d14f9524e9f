#include "process/placement.h"

#include <fmt/format.h>
#include <map>
#include <numeric>
#include <set>

#include "core/limits.h"
#include "core/text/text.h"
#include "scenario/spec/routing_chain.h"

namespace linklab {
namespace {

// Nodes that must be in one process.
struct Group {
  std::vector<NodeId> nodes;
  std::string reason;
};

std::vector<Group> groups_with_shared_state(const Scenario& scenario) {
  std::vector<Group> groups;
  if (scenario.length.packets) {
    Group& senders =
        groups.emplace_back(std::vector<NodeId>(scenario.senders.size()), "they share one count of `packets`");
    std::iota(senders.nodes.begin(), senders.nodes.end(), 0);
  }
  const auto add_balancer = [&](NodeId node, const Target& target) {
    if (target.balance != Balance::kShortestQueue) return;
    Group& group = groups.emplace_back(std::vector{node}, "`shortest_queue` reads the lengths of the links' queues");
    for (const Target::Choice& choice : target.choices) group.nodes.push_back(choice.node);
  };
  for (size_t i = 0; i < scenario.links.size(); ++i) add_balancer(scenario.link_node(i), scenario.links[i].to);
  for (NodeId node = 0; node < scenario.senders.size(); ++node) {
    const SenderSpec& sender = scenario.senders[node];
    add_balancer(node, sender.to);
    if (!waits_for_copies(scenario, sender)) continue;
    Group& group = groups.emplace_back(std::vector{node},
                                       "a station with a think time waits for the last copy of a duplicated packet");
    const RoutingChain routing(scenario, sender);
    for (const RoutingChain::Step& step : routing.steps()) group.nodes.push_back(scenario.link_node(step.link));
    group.nodes.insert(group.nodes.end(), routing.receivers().begin(), routing.receivers().end());
  }
  return groups;
}

// Merges the groups that overlap. The key of each result is its lowest node.
std::map<NodeId, Group> merge_groups(const Scenario& scenario) {
  std::vector<NodeId> leader(scenario.nodes);
  std::iota(leader.begin(), leader.end(), 0);
  const auto find = [&](NodeId node) {
    while (leader[node] != node) node = leader[node] = leader[leader[node]];
    return node;
  };
  const std::vector<Group> groups = groups_with_shared_state(scenario);
  for (const Group& group : groups) {
    for (const NodeId node : group.nodes) {
      const NodeId one = find(node);
      const NodeId other = find(group.nodes.front());
      leader[std::max(one, other)] = std::min(one, other);
    }
  }
  std::map<NodeId, Group> merged;
  for (NodeId node = 0; node < scenario.nodes; ++node) merged[find(node)].nodes.push_back(node);
  for (const Group& group : groups) {
    std::string& reason = merged[find(group.nodes.front())].reason;
    if (group.nodes.size() > 1 && reason.find(group.reason) == std::string::npos)
      reason += (reason.empty() ? "" : ", and ") + group.reason;
  }
  return merged;
}

bool is_given(const std::vector<Machine>& machines, const std::string& name) {
  return std::ranges::count(machines, name, &Machine::name) > 0;
}

void check_all_are_used(const Scenario& scenario, const std::vector<Machine>& machines) {
  std::set<std::string> named(scenario.machines.begin(), scenario.machines.end());
  named.erase("");
  for (const Machine& machine : machines) {
    if (machine.name == kLocalMachine || named.contains(machine.name)) continue;
    const std::string how = "Put a node there with --set NODE.machine=" + printable(machine.name) + ".";
    throw InputError({"--machine"}, "no node runs on the machine " + in_quotes(machine.name),
                     named.empty() ? how : suggest(machine.name, {named.begin(), named.end()}) + " " + how);
  }
}

std::string list_nodes(const Scenario& scenario, const std::vector<NodeId>& nodes) {
  constexpr size_t kMaxNames = 4;
  std::vector<std::string> names;
  for (size_t i = 0; i < std::min(nodes.size(), kMaxNames); ++i)
    names.push_back(in_quotes(scenario.node_name(nodes[i])));
  if (nodes.size() > kMaxNames) names.push_back(format_count(nodes.size() - kMaxNames) + " more");
  return join_words(names, "and");
}

}  // namespace

bool waits_for_copies(const Scenario& scenario, const SenderSpec& sender) {
  return sender.arrivals.kind == Arrivals::Kind::kThink &&
         std::ranges::any_of(RoutingChain(scenario, sender).steps(), [&](const RoutingChain::Step& step) {
           return scenario.links[step.link].duplicates() || scenario.can_change();
         });
}

std::vector<PlannedProcess> plan_processes(const Scenario& scenario, const std::vector<Machine>& machines) {
  check_all_are_used(scenario, machines);
  const auto machine_of = [&](NodeId node) -> std::string {
    return is_given(machines, scenario.machines[node]) ? scenario.machines[node] : kLocalMachine;
  };
  std::vector<PlannedProcess> plan;
  for (const auto& [first, group] : merge_groups(scenario)) {
    for (const NodeId node : group.nodes) {
      if (machine_of(node) == machine_of(first)) continue;
      throw InputError(
          {"--machine"},
          fmt::format("{} must share a process, since {}", list_nodes(scenario, {first, node}), group.reason),
          "Give them the same 'machine'.");
    }
    plan.push_back({machine_of(first), group.nodes, group.reason});
  }
  if (plan.size() <= limits::kProcesses) return plan;
  throw InputError({"--processes"},
                   fmt::format("the scenario needs {} processes, and the limit is {}", format_count(plan.size()),
                               limits::kProcesses),
                   "Leave out --processes, or use `count` for many equal senders.");
}

std::vector<std::string> describe_plan(const Scenario& scenario, const std::vector<Machine>& machines) {
  std::vector<std::string> sentences;
  for (const PlannedProcess& process : plan_processes(scenario, machines)) {
    if (process.nodes.size() > 1)
      sentences.push_back(
          fmt::format("{} share one process, since {}", list_nodes(scenario, process.nodes), process.reason));
  }
  for (const std::string& name : std::set(scenario.machines.begin(), scenario.machines.end())) {
    if (!name.empty() && name != kLocalMachine && !is_given(machines, name))
      sentences.push_back(fmt::format("no --machine names {}, so its nodes run on this machine", in_quotes(name)));
  }
  return sentences;
}

}  // namespace linklab
