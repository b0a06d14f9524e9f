#include "stats/estimation/sample_size.h"

#include "support/support.h"

namespace linklab {
namespace {

TEST(SampleSize, GrowsWithTheWeightOfTheTail) {
  EXPECT_EQ(min_draws_for_moment(Distribution::constant(3), 2), 0);
  // For an exponential distribution, E[X⁴] / E[X²]² is 24 / 4.
  EXPECT_TRUE(is_near(min_draws_for_moment(Distribution::exponential(1e-3), 2), 50 * 6));
  // One draw in 10,000 is all that matters here.
  EXPECT_TRUE(is_near(min_draws_for_moment(Distribution::discrete({{0.9999, 0}, {0.0001, 5}}), 1), 50 * 10'000));
  EXPECT_GT(min_draws_for_moment(Distribution::lognormal(1, 3), 2), 1e7);
  EXPECT_LT(min_draws_for_moment(Distribution::lognormal(1, 1), 2), 1e4);
  EXPECT_TRUE(std::isinf(min_draws_for_moment(Distribution::pareto(1, 3.9), 2)));
  EXPECT_TRUE(std::isfinite(min_draws_for_moment(Distribution::pareto(1, 3.9), 1)));
}

}  // namespace
}  // namespace linklab
