#include <cstdint>

#include "maths/graph.h"
#include "support/support.h"

namespace linklab {
namespace {

TEST(LargeGraph, APathOfAMillionVerticesDoesNotOverflowTheStack) {
  constexpr uint32_t kVertices = 1'000'000;
  // The search starts at the last vertex, so this direction makes it deepest.
  Graph graph(kVertices);
  for (uint32_t vertex = 1; vertex < kVertices; ++vertex) graph[vertex] = {vertex - 1};
  const auto components = components_in_order(graph);
  ASSERT_EQ(components.size(), kVertices);
  EXPECT_THAT(components.front(), ElementsAre(kVertices - 1));
  graph[0] = {kVertices - 1};
  EXPECT_EQ(components_in_order(graph).size(), 1U);
}

}  // namespace
}  // namespace linklab
