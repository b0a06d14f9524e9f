#include "model/link/router.h"

#include <algorithm>

namespace linklab {

Router::Router(Context& context, NodeId self, std::string_view name, const Target& target)
    : context_(context), self_(self), balance_(target.balance), random_(context.stream(name, "to")) {
  double sum = 0;
  for (const auto& [node, share] : target.choices) {
    nodes_.push_back(node);
    cumulative_.push_back(sum += share);
    context.network().edges.emplace_back(self, node);
    if (balance_ == Balance::kShortestQueue) context.couple(self, node);
  }
}

size_t Router::choose_among_many() {
  if (balance_ == Balance::kRoundRobin) return next_in_turn_++ % nodes_.size();
  if (balance_ == Balance::kShortestQueue) return shortest_queue();
  return std::upper_bound(cumulative_.begin(), cumulative_.end() - 1, random_.uniform()) - cumulative_.begin();
}

// It reads the other links' queue lengths directly, with no delay. Ties are broken uniformly at random.
size_t Router::shortest_queue() {
  size_t chosen = 0;
  uint64_t shortest = UINT64_MAX;
  size_t ties = 0;
  for (size_t i = 0; i < nodes_.size(); ++i) {
    const uint64_t packets = context_.meters().link(context_.scenario().link_index(nodes_[i])).present();
    if (packets < shortest) ties = 0;
    shortest = std::min(shortest, packets);
    if (packets == shortest && random_.below(++ties) == 0) chosen = i;
  }
  return chosen;
}

}  // namespace linklab
