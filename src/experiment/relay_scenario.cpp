#include "experiment/relay_scenario.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "core/text.h"
#include "scenario/walk.h"

namespace linklab {
namespace {

constexpr std::array<const char*, 2> kWays = {"up", "down"};
constexpr std::array<const char*, 2> kEnds = {"client", "server"};

Tree* entry_of(Tree& map, std::string_view key) {
  const auto found = std::ranges::find_if(map.children, [&](const Tree& child) { return is_key(child.key, key); });
  return found != map.children.end() ? &*found : nullptr;
}

std::string text_of(Tree& map, std::string_view key) {
  const Tree* const entry = entry_of(map, key);
  return entry != nullptr ? std::string(trim(entry->text)) : "";
}

// What is not a list is left for the loader to refuse.
std::vector<Tree>& nodes_of(Tree& scenario, const std::string& key) {
  Tree* section = entry_of(scenario, key);
  if (section == nullptr) section = &scenario.children.emplace_back(Tree{.key = key, .place = scenario.place});
  if (section->kind == Tree::Kind::kNothing) section->kind = Tree::Kind::kList;
  return section->children;
}

Tree* find_node(Tree& scenario, const std::string& section, const std::string& name) {
  if (entry_of(scenario, section) == nullptr) return nullptr;
  std::vector<Tree>& nodes = nodes_of(scenario, section);
  const auto found = std::ranges::find_if(nodes, [&](Tree& node) { return text_of(node, "name") == name; });
  return found != nodes.end() ? &*found : nullptr;
}

std::string unused_name(Tree& scenario, std::string name) {
  const auto is_taken = [&] {
    return std::ranges::any_of(std::array{"senders", "links", "receivers", "services"},
                               [&](const char* section) { return find_node(scenario, section, name) != nullptr; });
  };
  while (is_taken()) name += "_real";
  return name;
}

// Returns the receiver at which real packets leave, unless a link leads them to another.
std::string add_real_ends(Tree& tree) {
  const Place place{tree.place.source};
  std::erase_if(nodes_of(tree, "senders"), [](Tree& sender) { return is_key(text_of(sender, "arrivals"), "real"); });
  std::string exit = "outside";
  if (find_node(tree, "receivers", exit) == nullptr) {
    exit = unused_name(tree, exit);
    nodes_of(tree, "receivers").push_back(parse_tree("name: " + exit, place));
  }
  for (size_t way = 0; way < kWays.size(); ++way) {
    const std::string link = kWays[way];
    if (find_node(tree, "links", link) == nullptr)
      nodes_of(tree, "links").push_back(parse_tree("name: " + link, place));
    if (entry_of(*find_node(tree, "links", link), "to") == nullptr) apply_setting(tree, {link + ".to", exit, place});
    Tree sender =
        parse_tree(fmt::format("{{name: {}, arrivals: real, to: {}}}", unused_name(tree, kEnds[way]), link), place);
    std::vector<Tree>& senders = nodes_of(tree, "senders");
    senders.insert(senders.begin() + static_cast<ptrdiff_t>(way), std::move(sender));
  }
  if (entry_of(tree, "warmup") == nullptr) apply_setting(tree, {"warmup", "0s", place});
  return exit;
}

bool passes(const Scenario& scenario, size_t sender, std::string_view link) {
  const Walk walk(scenario, scenario.senders[sender]);
  return std::ranges::any_of(walk.steps(),
                             [&](const Walk::Step& step) { return scenario.links[step.link].name == link; });
}

std::string route_up_to_other_way(const Scenario& scenario, size_t way, const std::string& exit) {
  const Walk walk(scenario, scenario.senders[way]);
  Tree route{.kind = Tree::Kind::kList};
  for (uint32_t step = walk.entries().front().step;; step = walk.steps()[step].moves.front().step) {
    const LinkSpec& link = scenario.links[walk.steps()[step].link];
    const bool is_far_end = link.name == kWays[1 - way];
    route.children.push_back({Tree::Kind::kValue, "", is_far_end ? exit : link.name});
    if (is_far_end) return to_json(route);
    if (walk.steps()[step].moves.size() == 1) continue;
    throw InputError(
        link.place,
        fmt::format("real packets branch at {}, and may go on to '{}'", in_quotes(link.name), kWays[1 - way]),
        "Lead its branches to a receiver, and give cross traffic a `route` of its own.");
  }
}

// Of a scenario in which each real sender has one station so far.
uint32_t count_places(Tree& tree, const Scenario& scenario, uint32_t most) {
  for (const LinkSpec& link : scenario.links) {
    const Sharing& sharing = link.sharing;
    if (sharing.access != Access::kFdm && sharing.access != Access::kTdm) continue;
    const uint32_t each = (passes(scenario, 0, link.name) ? 1 : 0) + (passes(scenario, 1, link.name) ? 1 : 0);
    if (each == 0) continue;
    if (most > 1 && entry_of(*find_node(tree, "links", link.name), "stations") == nullptr) {
      throw InputError(link.place,
                       in_quotes(link.name) + " is divided among stations, but how many clients will come is not known",
                       "Give it 'stations', such as `stations: 4`. Clients take free places as they come.");
    }
    const uint32_t taken = sharing.first_station.back() + scenario.senders[sharing.first_station.size() - 1].count;
    most = std::min(most, 1 + (sharing.stations - taken) / each);
  }
  return most;
}

}  // namespace

Scenario load_relay_scenario(ScenarioSource source, const std::vector<Setting>& settings, uint32_t most_clients) {
  Tree& tree = source.tree;
  if (!tree.children.empty() && find_node(tree, "links", "up") == nullptr &&
      find_node(tree, "links", "down") == nullptr) {
    throw InputError(tree.place, "the scenario has no link named 'up' or 'down'",
                     "Name the link from client to server 'up', and the one back 'down'.");
  }
  const std::string exit = add_real_ends(tree);
  for (const Setting& setting : settings) apply_setting(tree, setting);
  const bool counts_packets = std::erase_if(tree.children, [](const Tree& entry) {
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
                    {scenario.senders[way].name + ".route", route_up_to_other_way(scenario, way, exit), tree.place});
  }
  const std::string places = std::to_string(count_places(tree, load_scenario(source), most_clients));
  scenario = load_scenario(source, {{scenario.senders[0].name + ".count", places, tree.place},
                                    {scenario.senders[1].name + ".count", places, tree.place}});
  if (entry_of(tree, "duration") == nullptr) scenario.length.duration = kLongestTime;
  if (counts_packets)
    scenario.warnings.emplace_back("'packets' and 'precision' do not apply to real programs, and are ignored");
  return scenario;
}

}  // namespace linklab
