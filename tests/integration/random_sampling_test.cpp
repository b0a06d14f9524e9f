#include <algorithm>
#include <cmath>

#include "core/random/random.h"
#include "support/known_distributions.h"
#include "support/support.h"

namespace linklab {
namespace {

TEST(RandomSampling, SamplesMatchTheirDistribution) {
  constexpr int kDraws = 300'000;
  for (const auto& [distribution, mean, second_moment] : known_distributions()) {
    Random random(1, "test", "draws");
    const double mark = 1.1 * mean;
    std::array<double, 4> sums{};
    for (int i = 0; i < kDraws; ++i) {
      const double x = distribution.draw(random);
      ASSERT_TRUE(x >= distribution.min() && x <= distribution.max());
      sums = {sums[0] + x, sums[1] + x * x, sums[2] + (x > mark), sums[3] + std::max(x - mark, 0.0)};
    }
    EXPECT_TRUE(is_near(sums[0] / kDraws, mean, 0.01));
    EXPECT_TRUE(is_near(sums[1] / kDraws, second_moment, 0.03));
    EXPECT_NEAR(sums[2] / kDraws, distribution.survival(mark), 0.004);
    EXPECT_TRUE(is_near(sums[3] / kDraws, distribution.excess(mark), 0.02));
  }
}

TEST(RandomSampling, ExponentialTailIsAccurate) {
  constexpr int kDraws = 10'000'000;
  Random random(2, "test", "tail");
  std::array<double, 12> counts{};
  for (int i = 0; i < kDraws; ++i) ++counts[std::min<size_t>(static_cast<size_t>(random.exponential()), 11)];
  for (int k = 0; k < 11; ++k) {
    const double expected = kDraws * (std::exp(-k) - std::exp(-k - 1));
    EXPECT_NEAR(counts[k], expected, 4 * std::sqrt(expected)) << k;
  }
}

}  // namespace
}  // namespace linklab
