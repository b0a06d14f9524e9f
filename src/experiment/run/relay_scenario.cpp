#include "experiment/run/relay_scenario.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "core/text/text.h"
#include "scenario/spec/routing_chain.h"

namespace linklab {
namespace {

constexpr std::array<const char*, 2> kWays = {"up", "down"};
constexpr std::array<const char*, 2> kEnds = {"client", "server"};

YamlNode* entry_of(YamlNode& map, std::string_view key) {
  const auto found = std::ranges::find_if(map.children, [&](const YamlNode& child) { return is_key(child.key, key); });
  return found != map.children.end() ? &*found : nullptr;
}

std::string text_of(YamlNode& map, std::string_view key) {
  const YamlNode* const entry = entry_of(map, key);
  return entry != nullptr ? std::string(trim(entry->text)) : "";
}

// What is not a list is left for the loader to refuse.
std::vector<YamlNode>& nodes_of(YamlNode& scenario, const std::string& key) {
  YamlNode* section = entry_of(scenario, key);
  if (section == nullptr)
    section = &scenario.children.emplace_back(YamlNode{.key = key, .location = scenario.location});
  if (section->kind == YamlNode::Kind::kNothing) section->kind = YamlNode::Kind::kList;
  return section->children;
}

YamlNode* find_node(YamlNode& scenario, const std::string& section, const std::string& name) {
  if (entry_of(scenario, section) == nullptr) return nullptr;
  std::vector<YamlNode>& nodes = nodes_of(scenario, section);
  const auto found = std::ranges::find_if(nodes, [&](YamlNode& node) { return text_of(node, "name") == name; });
  return found != nodes.end() ? &*found : nullptr;
}

std::string unused_name(YamlNode& scenario, std::string name) {
  const auto is_taken = [&] {
    return std::ranges::any_of(std::array{"senders", "links", "receivers", "services"},
                               [&](const char* section) { return find_node(scenario, section, name) != nullptr; });
  };
  while (is_taken()) name += "_real";
  return name;
}

// Returns the receiver at which real packets leave, unless a link leads them to another.
std::string add_real_ends(YamlNode& tree) {
  const SourceLocation location{tree.location.source};
  std::erase_if(nodes_of(tree, "senders"),
                [](YamlNode& sender) { return is_key(text_of(sender, "arrivals"), "real"); });
  std::string exit = "outside";
  if (find_node(tree, "receivers", exit) == nullptr) {
    exit = unused_name(tree, exit);
    nodes_of(tree, "receivers").push_back(parse_tree("name: " + exit, location));
  }
  for (size_t way = 0; way < kWays.size(); ++way) {
    const std::string link = kWays[way];
    if (find_node(tree, "links", link) == nullptr)
      nodes_of(tree, "links").push_back(parse_tree("name: " + link, location));
    if (entry_of(*find_node(tree, "links", link), "to") == nullptr) apply_setting(tree, {link + ".to", exit, location});
    YamlNode sender =
        parse_tree(fmt::format("{{name: {}, arrivals: real, to: {}}}", unused_name(tree, kEnds[way]), link), location);
    std::vector<YamlNode>& senders = nodes_of(tree, "senders");
    senders.insert(senders.begin() + static_cast<ptrdiff_t>(way), std::move(sender));
  }
  if (entry_of(tree, "warmup") == nullptr) apply_setting(tree, {"warmup", "0s", location});
  return exit;
}

bool passes(const Scenario& scenario, size_t sender, std::string_view link) {
  const RoutingChain walk(scenario, scenario.senders[sender]);
  return std::ranges::any_of(walk.steps(),
                             [&](const RoutingChain::Step& step) { return scenario.links[step.link].name == link; });
}

std::string route_up_to_other_way(const Scenario& scenario, size_t way, const std::string& exit) {
  const RoutingChain walk(scenario, scenario.senders[way]);
  YamlNode route{.kind = YamlNode::Kind::kList};
  for (uint32_t step = walk.entries().front().step;; step = walk.steps()[step].moves.front().step) {
    const LinkSpec& link = scenario.links[walk.steps()[step].link];
    const bool is_far_end = link.name == kWays[1 - way];
    route.children.push_back({YamlNode::Kind::kValue, "", is_far_end ? exit : link.name});
    if (is_far_end) return to_json(route);
    if (walk.steps()[step].moves.size() == 1) continue;
    throw InputError(
        link.location,
        fmt::format("real packets branch at {}, and may go on to '{}'", in_quotes(link.name), kWays[1 - way]),
        "Lead its branches to a receiver, and give cross traffic a `route` of its own.");
  }
}

// Of a scenario in which each real sender has one station so far.
uint32_t count_places(YamlNode& tree, const Scenario& scenario, uint32_t max) {
  for (const LinkSpec& link : scenario.links) {
    const AccessSpec& access = link.access;
    if (access.method != AccessMethod::kFdm && access.method != AccessMethod::kTdm) continue;
    const uint32_t each = (passes(scenario, 0, link.name) ? 1 : 0) + (passes(scenario, 1, link.name) ? 1 : 0);
    if (each == 0) continue;
    if (max > 1 && entry_of(*find_node(tree, "links", link.name), "stations") == nullptr) {
      throw InputError(link.location,
                       in_quotes(link.name) + " is divided among stations, but how many clients will come is not known",
                       "Give it 'stations', such as `stations: 4`. Clients take free places as they come.");
    }
    const uint32_t taken = access.first_station.back() + scenario.senders[access.first_station.size() - 1].count;
    max = std::min(max, 1 + (access.stations - taken) / each);
  }
  return max;
}

}  // namespace

Scenario load_relay_scenario(ScenarioSource source, const std::vector<Setting>& settings, uint32_t max_clients) {
  YamlNode& tree = source.tree;
  if (!tree.children.empty() && find_node(tree, "links", "up") == nullptr &&
      find_node(tree, "links", "down") == nullptr) {
    throw InputError(tree.location, "the scenario has no link named 'up' or 'down'",
                     "Name the link from client to server 'up', and the one back 'down'.");
  }
  const std::string exit = add_real_ends(tree);
  for (const Setting& setting : settings) apply_setting(tree, setting);
  const bool counts_packets = std::erase_if(tree.children, [](const YamlNode& entry) {
                                return is_key(entry.key, "packets") || is_key(entry.key, "precision");
                              }) > 0;

  Scenario scenario = load_scenario(source);
  for (size_t way = 0; way < kWays.size(); ++way) {
    if (way >= scenario.senders.size() || !scenario.senders[way].is_real()) {
      throw InputError({"--set"}, fmt::format("the sender '{}' stands for the real program, and must stay", kEnds[way]),
                       "Give cross traffic senders of its own, in a scenario file.");
    }
    // Cross traffic may go out and back. A real packet must come out at the far end.
    if (passes(scenario, way, kWays[1 - way]))
      apply_setting(tree,
                    {scenario.senders[way].name + ".route", route_up_to_other_way(scenario, way, exit), tree.location});
  }
  const std::string places = std::to_string(count_places(tree, load_scenario(source), max_clients));
  scenario = load_scenario(source, {{scenario.senders[0].name + ".count", places, tree.location},
                                    {scenario.senders[1].name + ".count", places, tree.location}});
  if (entry_of(tree, "duration") == nullptr) scenario.length.duration = kLongestTime;
  if (counts_packets)
    scenario.warnings.emplace_back("'packets' and 'precision' do not apply to real programs, and are ignored");
  return scenario;
}

}  // namespace linklab
