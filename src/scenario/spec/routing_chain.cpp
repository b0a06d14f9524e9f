#include "scenario/spec/routing_chain.h"

#include <algorithm>
#include <unordered_map>

#include "core/text/text.h"
#include "maths/graph.h"
#include "maths/linear.h"

namespace linklab {

RoutingChain::RoutingChain(const Scenario& scenario, const SenderSpec& sender) {
  if (sender.host_routes) {
    list_links(scenario, *sender.host_routes);
  } else if (sender.route.empty()) {
    follow_targets(scenario, sender);
  } else {
    const auto links = static_cast<uint32_t>(sender.route.size() - 1);
    entries_ = {{links > 0 ? 0 : kReceiver, 1}};
    receivers_ = {sender.route.back()};
    for (uint32_t i = 0; i < links; ++i) {
      steps_.push_back({scenario.link_index(sender.route[i]), {{i + 1 < links ? i + 1 : kReceiver, 1}}});
    }
  }
  put_in_order(scenario);
}

void RoutingChain::follow_targets(const Scenario& scenario, const SenderSpec& sender) {
  std::unordered_map<NodeId, uint32_t> step_of;
  const auto moves_to = [&](const Target& target) {
    std::vector<Move> moves;
    for (const auto& [node, share] : target.choices) {
      if (!scenario.is_link(node)) {
        receivers_.insert(node);
        moves.push_back({kReceiver, share});
        continue;
      }
      const auto [entry, is_new] = step_of.try_emplace(node, steps_.size());
      if (is_new) steps_.push_back({scenario.link_index(node), {}});
      moves.push_back({entry->second, share});
    }
    return moves;
  };
  entries_ = moves_to(sender.to);
  // The list of steps grows as it is walked.
  for (size_t done = 0; done < steps_.size();) {
    const LinkSpec& link = scenario.links[steps_[done].link];
    if (link.to.choices.empty()) {
      throw InputError(
          link.location,
          "packets of " + in_quotes(sender.name) + " reach " + in_quotes(link.name) + ", which has no 'to'",
          "Add `to:` with the next link or a receiver.");
    }
    std::vector<Move> moves = moves_to(link.to);
    steps_[done++].moves = std::move(moves);
  }
}

// Nobody knows where a real host will send. So its chain only says which links and receivers it may reach.
void RoutingChain::list_links(const Scenario& scenario, const HostRoutes& routes) {
  std::set<NodeId> links;
  for (const auto* list : {&routes.to, &routes.back}) {
    for (const std::vector<NodeId>& route : *list) {
      for (const NodeId node : route) (scenario.is_link(node) ? links : receivers_).insert(node);
    }
  }
  for (const NodeId link : links) {
    entries_.push_back({static_cast<uint32_t>(steps_.size()), 1.0 / static_cast<double>(links.size())});
    steps_.push_back({scenario.link_index(link), {{kReceiver, 1}}});
  }
}

void RoutingChain::put_in_order(const Scenario& scenario) {
  Graph graph(steps_.size());
  for (size_t i = 0; i < steps_.size(); ++i) {
    for (const Move& move : steps_[i].moves) {
      if (move.step != kReceiver) graph[i].push_back(move.step);
    }
  }
  for (const auto& component : components_in_order(graph)) {
    order_.insert(order_.end(), component.begin(), component.end());
    has_loop_ = has_loop_ || is_cyclic(graph, component);
    double way_out = 0;
    for (const uint32_t step : component) {
      for (const Move& move : steps_[step].moves)
        way_out += std::ranges::binary_search(component, move.step) ? 0 : move.share;
    }
    if (way_out >= 1e-9) continue;
    const LinkSpec& link = scenario.links[steps_[component.back()].link];
    throw InputError(link.location, in_quotes(link.name) + " is in a loop with no way out",
                     "Give a share of its packets to a receiver, as in `to: {a: 30%, sink: 70%}`.");
  }
}

bool RoutingChain::is_one_path() const {
  return entries_.size() == 1 && std::ranges::all_of(steps_, [](const Step& step) { return step.moves.size() == 1; });
}

// x = known + P x, where P holds the moves or, going forwards, their transpose.
std::vector<double> RoutingChain::solve(std::span<const double> passed, const std::vector<double>& known,
                                        bool forwards) const {
  std::vector<double> result = known;
  std::vector<MatrixEntry> matrix;
  for (size_t i = 0; i < order_.size(); ++i) {
    const uint32_t from = order_[forwards ? i : order_.size() - 1 - i];
    if (has_loop_) matrix.push_back({from, from, 1});
    for (const auto& [to, share] : steps_[from].moves) {
      if (to == kReceiver) continue;
      const MatrixEntry entry{forwards ? to : from, forwards ? from : to, -share * passed[from]};
      if (has_loop_) matrix.push_back(entry);
      result[entry.row] -= entry.value * result[entry.column];
    }
  }
  return has_loop_ ? solve_linear(matrix, known) : result;
}

std::vector<double> RoutingChain::visits(std::span<const double> passed) const {
  std::vector<double> entering(steps_.size());
  for (const Move& move : entries_) {
    if (move.step != kReceiver) entering[move.step] += move.share;
  }
  return solve(passed, entering, true);
}

std::vector<double> RoutingChain::survival(std::span<const double> passed) const {
  std::vector<double> leaving(steps_.size());
  for (size_t i = 0; i < steps_.size(); ++i) {
    for (const Move& move : steps_[i].moves) leaving[i] += move.step == kReceiver ? move.share * passed[i] : 0;
  }
  return solve(passed, leaving, false);
}

std::vector<double> offered_loads(const Scenario& scenario) {
  std::vector<double> loads(scenario.links.size());
  std::vector<double> token_loads(scenario.links.size());
  for (const SenderSpec& sender : scenario.senders) {
    const RoutingChain routing(scenario, sender);
    const std::vector<double> visits = routing.visits();
    for (size_t i = 0; i < visits.size(); ++i) {
      const size_t link = routing.steps()[i].link;
      const LinkSpec& spec = scenario.links[link];
      loads[link] += visits[i] * (sender.rate() * spec.transmission(sender).mean()) / spec.queueing.total_speed();
      if (spec.shaper)
        token_loads[link] += visits[i] * (sender.rate() * (sender.length.mean() * sender.fill / spec.shaper->rate));
    }
  }
  for (size_t link = 0; link < loads.size(); ++link) loads[link] = std::max(loads[link], token_loads[link]);
  return loads;
}

}  // namespace linklab
