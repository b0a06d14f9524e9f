#include <fmt/format.h>
#include <algorithm>
#include <deque>
#include <map>

#include <set>
#include "core/text/text.h"
#include "report/html/sections.h"

namespace linklab::page {
namespace {

bool is_two_way(const result::Node& node) { return node.kind() == "link" && node.ends_size() == 2; }

// A fact that holds in one direction only is marked with the end that it leads to.
result::Node join_directions(const result::Node& forward, const result::Node& reverse,
                             const std::map<std::string, double>& utilizations) {
  result::Node joined;
  joined.set_name(forward.name());
  joined.set_kind("two-way link");
  *joined.mutable_ends() = forward.ends();
  for (const auto& [own, other] : {std::pair(&forward, &reverse), {&reverse, &forward}}) {
    for (const std::string& fact : own->facts()) {
      const bool is_shared = std::ranges::count(other->facts(), fact) > 0;
      if (!is_shared || own == &forward)
        joined.add_facts(is_shared ? fact : fmt::format("{} → {}", fact, own->ends(1)));
    }
  }
  for (const result::Node* own : {&forward, &reverse}) {
    const auto busy = utilizations.find(own->name());
    if (busy != utilizations.end() && busy->second >= 0.05)
      joined.add_facts(fmt::format("{:.0f}% busy → {}", 100 * busy->second, own->ends(1)));
  }
  return joined;
}

// The picture runs from left to right, so each link is given the direction that leads away from the hosts with senders.
// If every host has one, it leads away from the first sender's host.
void orient_links(std::vector<result::Node>& nodes) {
  std::map<std::string, result::Node*> by_name;
  std::map<std::string, std::vector<result::Node*>> links_at;
  std::deque<std::string> waiting;
  std::map<std::string, size_t> order;
  const auto reach = [&](const std::string& end) {
    if (order.try_emplace(end, order.size()).second) waiting.push_back(end);
  };
  std::set<std::string> destinations;
  for (result::Node& node : nodes) {
    by_name[node.name()] = &node;
    for (int i = 0; node.kind() == "two-way link" && i < 2; ++i) links_at[node.ends(i)].push_back(&node);
    if (node.kind() != "sender" || node.ends().empty()) continue;
    if (!destinations.contains(node.ends(0))) reach(node.ends(0));
    destinations.insert(node.ends(node.ends_size() - 1));
  }
  for (auto unreached = links_at.begin(); unreached != links_at.end(); waiting.pop_front()) {
    for (; waiting.empty() && unreached != links_at.end(); ++unreached) reach(unreached->first);
    if (waiting.empty()) break;
    const std::string here = waiting.front();
    for (result::Node* link : links_at[here]) {
      if (!link->to().empty() || !by_name.contains(here)) continue;
      link->add_to(link->ends(link->ends(0) == here ? 1 : 0));
      by_name[here]->add_to(link->name());
      reach(link->to(0));
    }
  }
}

}  // namespace

std::vector<result::Node> nodes_to_draw(const result::Result& result) {
  std::map<std::string, double> utilizations;
  for (const result::Link& link : result.links())
    utilizations[link.name()] =
        link.utilization().has_measured() ? link.utilization().measured() : link.utilization().predicted();
  std::vector<result::Node> nodes;
  for (int i = 0; i < result.nodes_size(); ++i) {
    const result::Node& node = result.nodes(i);
    if (is_two_way(node) && i + 1 < result.nodes_size() && is_two_way(result.nodes(i + 1))) {
      nodes.push_back(join_directions(node, result.nodes(++i), utilizations));
      continue;
    }
    // A sender with one end stands for the real programs on that host.
    if (node.kind() == "sender" && node.ends_size() == 1) continue;
    result::Node& drawn = nodes.emplace_back(node);
    if (node.kind() == "host" || !node.ends().empty()) drawn.clear_to();
    if (node.kind() != "sender" || node.ends_size() != 2) continue;
    drawn.add_to(node.ends(0));
    drawn.add_facts("to " + node.ends(1));
  }
  orient_links(nodes);
  return nodes;
}

}  // namespace linklab::page
