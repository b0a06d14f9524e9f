// Strongly connected components of a directed graph.
#pragma once

#include <cstdint>
#include <vector>

namespace linklab {

// Adjacency lists: for each vertex, the vertices that its edges lead to.
using Graph = std::vector<std::vector<uint32_t>>;

// The strongly connected components, each sorted, in topological order. The engine orders simultaneous events by this,
// so a change in how ties are broken would change the packets of a run.
std::vector<std::vector<uint32_t>> components_in_order(const Graph& graph);

// Whether the component contains a cycle, which may be a self-loop.
bool is_cyclic(const Graph& graph, const std::vector<uint32_t>& component);

}  // namespace linklab
