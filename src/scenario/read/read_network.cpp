#include "scenario/read/read_network.h"

#include <fmt/format.h>
#include <deque>

#include "core/limits.h"
#include "core/text/text.h"
#include "scenario/schema/settings.h"

namespace linklab {
namespace {

YamlNode reverse_of(const YamlNode& forward) {
  YamlNode reverse = forward;
  std::erase_if(reverse.children, [](const YamlNode& entry) { return entry.key == "reverse"; });
  for (YamlNode& entry : reverse.children) {
    if (entry.key == "name") entry.text += kReverseSuffix;
    if (entry.key == "between") std::ranges::reverse(entry.children);
  }
  const YamlNode* overrides = forward.find("reverse");
  if (overrides == nullptr) return reverse;
  for (const YamlNode& entry : overrides->children) {
    if (std::ranges::count(std::array{"name", "between", "reverse", "to", "balance"}, entry.key) > 0)
      throw InputError(entry.location, "'reverse' cannot have the key " + in_quotes(entry.key), "Remove it.");
  }
  override_link_keys(reverse, *overrides);
  return reverse;
}

YamlNode receiver_for(const YamlNode& host) {
  if (host.kind == YamlNode::Kind::kMap) return host;
  YamlNode name = host;
  name.key = "name";
  return {.kind = YamlNode::Kind::kMap, .children = {name}, .location = host.location};
}

// The hosts and routers, which are its vertices, and the one-way links between them.
class Topology {
 public:
  Topology(const Reader& reader, const schema::Scenario& message, Scenario& scenario)
      : reader_(reader), scenario_(scenario) {
    hosts_ = message.hosts_size();
    for (size_t i = scenario.receivers.size() - hosts_; i < scenario.receivers.size(); ++i) {
      scenario.receivers[i].is_host = true;
      add_vertex(scenario.receivers[i].name);
    }
    for (int i = 0; i < message.routers_size(); ++i)
      add_router(message.routers(i), reader.location(message, fmt::format("routers.{}", i)));
    outgoing_.resize(names_.size());
    incoming_.resize(names_.size());
    for (int i = 0; i < message.links_size(); ++i) add_link(message.links(i), i);
  }

  void route(const schema::Sender& message, SenderSpec& sender) {
    if (sender.is_real() && !message.has_to()) {
      route_to_all(host(message.from(), reader_.location(message, "from")), sender);
      return;
    }
    if (!message.to().has_name()) {
      throw reader_.error(message, "from", "a sender with 'from' needs one host as its 'to'",
                          "Write `from: a, to: b`. linklab finds the route.");
    }
    const size_t from = host(message.from(), reader_.location(message, "from"));
    const size_t to = host(message.to().name(), reader_.location(message, "to"));
    if (from == to)
      throw reader_.error(message, "to", "the sender's 'from' and 'to' are the same host", "Name two different hosts.");
    require_route(from, to, reader_.location(message, "to"));
    sender.from = receiver_node(from);
    sender.to = {};
    sender.route = shortest_path(from, to);
    sender.route.push_back(receiver_node(to));
    if ((message.has_arq() && !message.arq().has_ack_route()) || (message.has_tcp() && !message.tcp().has_ack_route()))
      sender.ack_route = shortest_path(to, from);
  }

 private:
  static constexpr size_t kUnreachable = SIZE_MAX;

  struct Edge {
    NodeId link = 0;
    size_t other_end = 0;
    Time propagation{};
  };

  struct Distance {
    size_t links = kUnreachable;
    Time propagation{};

    Distance after(const Edge& edge) const {
      return {links + 1, std::min(propagation + edge.propagation, kLongestTime)};
    }
    auto operator<=>(const Distance&) const = default;
  };

  NodeId receiver_node(size_t host) const {
    return scenario_.receiver_node(scenario_.receivers.size() - hosts_ + host);
  }

  void require_route(size_t from, size_t to, const SourceLocation& location) {
    if (distances_to(to)[from].links != kUnreachable) return;
    throw InputError(location,
                     fmt::format("{} cannot be reached from {}", in_quotes(names_[to]), in_quotes(names_[from])),
                     "Add a link with `between` that joins the two parts of the network.");
  }

  // A link's reverse direction comes right after it.
  NodeId opposite_of(NodeId link) const {
    const size_t index = scenario_.link_index(link);
    const bool is_forward = index + 1 < scenario_.links.size() &&
                            scenario_.links[index + 1].name == scenario_.links[index].name + kReverseSuffix;
    return is_forward ? link + 1 : link - 1;
  }

  void route_to_all(size_t from, SenderSpec& sender) {
    if (hosts_ < 2 || hosts_ > limits::kRealHosts) {
      throw InputError(
          sender.location,
          fmt::format("real programs need from 2 to {} hosts, but there are {}", limits::kRealHosts, hosts_),
          "List the nodes that run no program under `routers`, and the others under `hosts`.");
    }
    HostRoutes routes{decltype(HostRoutes::to)(hosts_), decltype(HostRoutes::back)(hosts_)};
    for (size_t other = 0; other < hosts_; ++other) {
      if (other == from) continue;
      require_route(from, other, sender.location);
      routes.to[other] = shortest_path(from, other);
      for (const NodeId link : shortest_path(other, from)) routes.back[other].push_back(opposite_of(link));
      std::ranges::reverse(routes.back[other]);
      for (auto* route : {&routes.to[other], &routes.back[other]}) route->push_back(receiver_node(other));
    }
    sender.from = receiver_node(from);
    sender.host_routes = std::make_shared<HostRoutes>(std::move(routes));
  }

  bool add_vertex(const std::string& name) {
    names_.push_back(name);
    return vertices_.try_emplace(name, vertices_.size()).second;
  }

  void add_router(const std::string& name, const SourceLocation& location) {
    if (name.empty()) throw InputError(location, "the name is empty", "Give the router a name.");
    if (reader_.has_node(name) || !add_vertex(name))
      throw InputError(location, "two nodes are named " + in_quotes(name), "Give each its own name.");
    scenario_.routers.push_back(name);
  }

  size_t vertex(const std::string& name, const SourceLocation& location) const {
    if (const auto found = vertices_.find(name); found != vertices_.end()) return found->second;
    if (reader_.has_node(name))
      throw InputError(location, in_quotes(name) + " is neither a host nor a router",
                       "Name one that is listed under `hosts` or `routers`.");
    throw InputError(location, "no host or router is named " + in_quotes(name),
                     names_.empty() ? "List it under `hosts` or `routers`." : suggest(name, names_));
  }

  size_t host(const std::string& name, const SourceLocation& location) const {
    const size_t found = vertex(name, location);
    if (found < hosts_) return found;
    throw InputError(location, in_quotes(name) + " is a router, and only hosts send and receive",
                     "List it under `hosts`. Hosts forward too.");
  }

  void add_link(const schema::Link& message, size_t index) {
    if (!reader_.given(message, "between")) return;
    if (message.between_size() != 2 || message.between(0) == message.between(1))
      throw reader_.error(message, "between", "'between' takes two different hosts or routers",
                          "Write `between: [a, b]`.");
    if (message.has_to()) {
      throw reader_.error(message, "to", "a link with 'between' has no 'to', since each packet follows its own route",
                          "Remove 'to', and give the senders 'from' and 'to'.");
    }
    const size_t from = vertex(message.between(0), reader_.location(message, "between"));
    const size_t to = vertex(message.between(1), reader_.location(message, "between"));
    LinkSpec& link = scenario_.links[index];
    link.ends = {message.between(0), message.between(1)};
    // With netem's jitter and rate, the delay is applied before the queue.
    const Time propagation = to_time(link.netem && link.netem->delay ? *link.netem->delay : link.propagation.mean());
    outgoing_[from].push_back({scenario_.link_node(index), to, propagation});
    incoming_[to].push_back({scenario_.link_node(index), from, propagation});
  }

  // A breadth-first search. All vertices at one depth are final before any at the next is taken.
  const std::vector<Distance>& distances_to(size_t destination) {
    const auto [entry, is_new] = distances_.try_emplace(destination, names_.size());
    std::vector<Distance>& distances = entry->second;
    if (!is_new) return distances;
    distances[destination] = {0};
    for (std::deque<size_t> waiting = {destination}; !waiting.empty(); waiting.pop_front()) {
      for (const Edge& edge : incoming_[waiting.front()]) {
        if (distances[edge.other_end].links == kUnreachable) waiting.push_back(edge.other_end);
        distances[edge.other_end] = std::min(distances[edge.other_end], distances[waiting.front()].after(edge));
      }
    }
    return distances;
  }

  // At each vertex, it takes the first link in the file that lies on a best route.
  std::vector<NodeId> shortest_path(size_t from, size_t to) {
    const std::vector<Distance>& distances = distances_to(to);
    std::vector<NodeId> links;
    while (from != to) {
      const Edge& next = *std::ranges::find_if(
          outgoing_[from], [&](const Edge& edge) { return distances[edge.other_end].after(edge) == distances[from]; });
      links.push_back(next.link);
      from = next.other_end;
    }
    return links;
  }

  const Reader& reader_;
  Scenario& scenario_;
  // The hosts come first.
  size_t hosts_ = 0;
  std::vector<std::string> names_;
  std::map<std::string, size_t> vertices_;
  std::vector<std::vector<Edge>> outgoing_;
  std::vector<std::vector<Edge>> incoming_;
  std::map<size_t, std::vector<Distance>> distances_;
};

}  // namespace

std::optional<YamlNode> add_reverse_links_and_hosts(const YamlNode& document) {
  const YamlNode* const hosts = document.find("hosts");
  const YamlNode* const links = document.find("links");
  const auto is_two_way = [](const YamlNode& link) {
    return link.find("between") != nullptr || link.find("reverse") != nullptr;
  };
  if (hosts == nullptr && (links == nullptr || std::ranges::none_of(links->children, is_two_way))) return std::nullopt;

  YamlNode expanded = document;
  const auto list = [&](const std::string& key) -> std::vector<YamlNode>& {
    if (expanded.find(key) == nullptr) expanded.children.push_back({.key = key, .location = document.location});
    YamlNode& section = *std::ranges::find(expanded.children, key, &YamlNode::key);
    section.kind = YamlNode::Kind::kList;
    return section.children;
  };
  for (size_t i = 0; hosts != nullptr && i < hosts->children.size(); ++i)
    list("receivers").push_back(receiver_for(hosts->children[i]));
  std::vector<YamlNode>& all_links = list("links");
  for (const YamlNode& link : std::exchange(all_links, {})) {
    all_links.push_back(link);
    if (!is_two_way(link)) continue;
    if (link.find("between") == nullptr)
      throw InputError(link.find("reverse")->location, "only a link with 'between' has a reverse direction",
                       "Add `between: [a, b]`, or remove 'reverse'.");
    all_links.push_back(reverse_of(link));
  }
  return expanded;
}

void read_network(const Reader& reader, const schema::Scenario& message, Scenario& scenario) {
  Topology topology(reader, message, scenario);
  for (int i = 0; i < message.senders_size(); ++i) {
    const schema::Sender& sender = message.senders(i);
    if (sender.has_from()) topology.route(sender, scenario.senders[i]);
    // Without 'from', such packets would skip the whole network.
    for (const Target::Choice& choice : scenario.senders[i].to.choices) {
      const bool is_receiver = choice.node >= scenario.receiver_node(0) && !scenario.is_service(choice.node);
      if (is_receiver && scenario.receivers[choice.node - scenario.receiver_node(0)].is_host)
        throw reader.error(sender, "to", in_quotes(sender.name()) + " sends to a host, but from none",
                           "Add `from:` with the host that it runs on.");
    }
  }
}

}  // namespace linklab
