#include "maths/graph.h"

#include <algorithm>
#include <utility>

namespace linklab {
namespace {

// Appends the unseen vertices that `root` reaches, each after all that it leads to.
// It keeps its own stack, since a chain may be a million vertices long.
void append_reached(const Graph& graph, uint32_t root, std::vector<bool>& seen, std::vector<uint32_t>& finished) {
  std::vector<std::pair<uint32_t, size_t>> stack = {{root, 0}};
  seen[root] = true;
  while (!stack.empty()) {
    auto& [vertex, edge] = stack.back();
    if (edge == graph[vertex].size()) {
      finished.push_back(vertex);
      stack.pop_back();
    } else if (const uint32_t next = graph[vertex][edge++]; !seen[next]) {
      seen[next] = true;
      stack.emplace_back(next, 0);
    }
  }
}

}  // namespace

// Kosaraju's two passes. Roots are tried last to first, so that unrelated vertices keep their order.
std::vector<std::vector<uint32_t>> components_in_order(const Graph& graph) {
  Graph reversed(graph.size());
  std::vector<bool> seen(graph.size());
  std::vector<uint32_t> finished;
  for (auto vertex = static_cast<uint32_t>(graph.size()); vertex-- > 0;) {
    for (const uint32_t next : graph[vertex]) reversed[next].push_back(vertex);
    if (!seen[vertex]) append_reached(graph, vertex, seen, finished);
  }
  std::vector<std::vector<uint32_t>> components;
  seen.assign(graph.size(), false);
  std::ranges::reverse(finished);
  for (const uint32_t vertex : finished) {
    if (seen[vertex]) continue;
    append_reached(reversed, vertex, seen, components.emplace_back());
    std::ranges::sort(components.back());
  }
  return components;
}

bool is_cyclic(const Graph& graph, const std::vector<uint32_t>& component) {
  return component.size() > 1 || std::ranges::count(graph[component.front()], component.front()) > 0;
}

}  // namespace linklab
