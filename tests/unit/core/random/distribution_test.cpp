#include <cmath>

#include "core/random/distribution.h"
#include "support/known_distributions.h"
#include "support/support.h"

namespace linklab {
namespace {

TEST(Distribution, HasTextbookMoments) {
  for (const auto& [distribution, mean, second_moment] : known_distributions()) {
    EXPECT_TRUE(is_near(distribution.mean(), mean));
    EXPECT_TRUE(is_near(distribution.moment(2), second_moment));
    EXPECT_TRUE(is_near(distribution.scaled(3).moment(2), 9 * second_moment));
  }
  EXPECT_TRUE(std::isinf(Distribution::pareto(1, 2).moment(2)));
}

}  // namespace
}  // namespace linklab
