#include "maths/graph.h"

#include <algorithm>
#include <boost/graph/compressed_sparse_row_graph.hpp>
#include <boost/graph/strong_components.hpp>
#include <utility>

namespace linklab {

// Tarjan's algorithm finds the components in reverse topological order. Boost searches with a stack of its own, so a
// path may be millions of vertices long.
std::vector<std::vector<uint32_t>> components_in_order(const Graph& graph) {
  if (graph.empty()) return {};
  // Boost tries the roots first to last. Numbering the vertices backwards makes unrelated ones keep their order once
  // the result is reversed.
  const size_t last = graph.size() - 1;
  std::vector<std::pair<size_t, size_t>> edges;
  for (size_t from = 0; from <= last; ++from) {
    for (const uint32_t to : graph[last - from]) edges.emplace_back(from, last - to);
  }
  const boost::compressed_sparse_row_graph<> backwards(boost::edges_are_sorted, edges.begin(), edges.end(),
                                                       graph.size());
  std::vector<size_t> component_of(graph.size());
  const size_t count = boost::strong_components(
      backwards, boost::make_iterator_property_map(component_of.begin(), get(boost::vertex_index, backwards)));

  std::vector<std::vector<uint32_t>> components(count);
  for (uint32_t vertex = 0; vertex <= last; ++vertex)
    components[count - 1 - component_of[last - vertex]].push_back(vertex);
  return components;
}

bool is_cyclic(const Graph& graph, const std::vector<uint32_t>& component) {
  return component.size() > 1 || std::ranges::count(graph[component.front()], component.front()) > 0;
}

}  // namespace linklab
