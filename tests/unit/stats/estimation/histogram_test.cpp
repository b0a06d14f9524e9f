#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "core/random/random.h"
#include "stats/estimation/histogram.h"
#include "support/support.h"

namespace linklab {
namespace {

TEST(Histogram, PercentilesAreWithinOnePercentOfTheSortedSample) {
  Random random(1, "test", "percentiles");
  for (const double scale : {3e2, 1e6, 1e13}) {
    std::vector<Time> sample;
    std::array<Histogram, 3> parts;
    for (int i = 0; i < 20'000; ++i) {
      sample.push_back(nearest_time(scale * std::exp(random.normal())));
      parts[i % 3].add(sample.back());
    }
    std::ranges::sort(sample);
    for (const double share : {0.5, 0.9, 0.99, 0.999}) {
      const Time exact = sample[static_cast<size_t>(share * 20'000) - 1];
      EXPECT_TRUE(is_near(merged(parts).quantile(share).value, to_seconds(exact).value, 0.01));
    }
  }
}

TEST(Histogram, KeepsARepeatedValueInOneBar) {
  Histogram histogram;
  for (int millis = 11; millis <= 40; ++millis) {
    for (int i = 0; i < 100; ++i) histogram.add(std::chrono::milliseconds(millis));
  }
  for (int millis = 11; millis <= 40; ++millis)
    EXPECT_EQ(histogram.count_above_edge(Seconds(millis / 1e3)), 100 * (40 - millis));
}

}  // namespace
}  // namespace linklab
