#include "model/router.h"

#include <algorithm>

namespace linklab {

Router::Router(Context& context, NodeId self, std::string_view name, const Target& target)
    : context_(context), self_(self), balance_(target.balance), random_(context.stream(name, "to")) {
  double sum = 0;
  for (const auto& [node, share] : target.choices) {
    nodes_.push_back(node);
    cumulative_.push_back(sum += share);
    context.network().edges.emplace_back(self, node);
  }
}

size_t Router::choose_among_many() {
  if (balance_ == Balance::kRoundRobin) return turn_++ % nodes_.size();
  return std::upper_bound(cumulative_.begin(), cumulative_.end() - 1, random_.uniform()) - cumulative_.begin();
}

}  // namespace linklab
