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
  if (balance_ == Balance::kRoundRobin) return turn_++ % nodes_.size();
  if (balance_ == Balance::kShortestQueue) return shortest_queue();
  return std::upper_bound(cumulative_.begin(), cumulative_.end() - 1, random_.uniform()) - cumulative_.begin();
}

// Among equals, each is as likely as the others.
size_t Router::shortest_queue() {
  size_t chosen = 0;
  uint64_t min_count = UINT64_MAX;
  size_t equals = 0;
  for (size_t i = 0; i < nodes_.size(); ++i) {
    const uint64_t packets = context_.meters().link(context_.scenario().link_index(nodes_[i])).present();
    if (packets < min_count) equals = 0;
    min_count = std::min(min_count, packets);
    if (packets == min_count && random_.below(++equals) == 0) chosen = i;
  }
  return chosen;
}

}  // namespace linklab
