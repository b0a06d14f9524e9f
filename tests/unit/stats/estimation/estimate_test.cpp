#include <cmath>
#include <vector>

#include "core/random/random.h"
#include "stats/estimation/estimate.h"
#include "support/support.h"

namespace linklab {
namespace {

// Each slice follows the one before with that correlation, around a mean of 10.
std::vector<Ratio> correlated_slices(Random& random, double correlation) {
  std::vector<Ratio> slices;
  double x = random.normal();
  for (int i = 0; i < 128; ++i) {
    x = correlation * x + std::sqrt(1 - correlation * correlation) * random.normal();
    slices.push_back({10 + x, 1});
  }
  return slices;
}

TEST(BatchMeans, IntervalsCoverTheMeanOfCorrelatedSeries) {
  Random random(1, "test", "intervals");
  for (const double correlation : {0.0, 0.5, 0.9}) {
    int covered = 0;
    for (int i = 0; i < 1000; ++i) {
      const Estimate estimate = *estimate_ratio(correlated_slices(random, correlation));
      covered += *estimate.low <= 10 && 10 <= *estimate.high ? 1 : 0;
    }
    EXPECT_THAT(covered, AllOf(testing::Ge(915), testing::Le(980))) << correlation;
  }
}

TEST(BatchMeans, MserCutsATransientAndLeavesASteadySeries) {
  Random random(1, "test", "warm-up");
  std::vector<Ratio> slices = correlated_slices(random, 0);
  EXPECT_EQ(warm_up_slices(slices), 0U);
  for (int i = 0; i < 20; ++i) slices[i].sum *= i / 20.0;
  EXPECT_THAT(warm_up_slices(slices), AllOf(testing::Ge(14U), testing::Le(25U)));
}

}  // namespace
}  // namespace linklab
