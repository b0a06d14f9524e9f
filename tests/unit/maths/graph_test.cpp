
#include "maths/graph.h"
#include "support/support.h"

namespace linklab {
namespace {

TEST(StrongComponents, ComeInTopologicalOrderAndAreSorted) {
  const Graph graph = {{}, {3}, {1}, {0, 1}};
  EXPECT_THAT(components_in_order(graph), ElementsAre(ElementsAre(2), ElementsAre(1, 3), ElementsAre(0)));
  EXPECT_TRUE(components_in_order({}).empty());
}

// The order of simultaneous events depends on how ties are broken.
TEST(StrongComponents, BreakTiesByVertexNumberAndEdgeOrder) {
  EXPECT_THAT(components_in_order(Graph(3)), ElementsAre(ElementsAre(0), ElementsAre(1), ElementsAre(2)));
  EXPECT_THAT(components_in_order({{}, {}, {0, 1}}), ElementsAre(ElementsAre(2), ElementsAre(1), ElementsAre(0)));
  EXPECT_THAT(components_in_order({{}, {}, {1, 0}}), ElementsAre(ElementsAre(2), ElementsAre(0), ElementsAre(1)));
}

TEST(StrongComponents, ASingleVertexIsCyclicOnlyWithASelfLoop) {
  const Graph graph = {{0, 1}, {}};
  EXPECT_TRUE(is_cyclic(graph, {0}));
  EXPECT_FALSE(is_cyclic(graph, {1}));
}

}  // namespace
}  // namespace linklab
