#pragma once

#include <cstdint>
#include <vector>

namespace linklab {

// For each vertex, those that it leads to.
using Graph = std::vector<std::vector<uint32_t>>;

// The strongly connected components, each sorted, in an order in which no edge leads back.
std::vector<std::vector<uint32_t>> components_in_order(const Graph& graph);

// Whether a walk can stay in the component.
bool is_cyclic(const Graph& graph, const std::vector<uint32_t>& component);

}  // namespace linklab
