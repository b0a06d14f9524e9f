#include <string>

#include "support/support.h"

namespace linklab {
namespace {

TEST(Calibration, IntervalsHoldTheTrueMeanAndFalseAlarmsAreRare) {
  if (kIsSanitized) GTEST_SKIP() << "it repeats one path 200 times, which the plain build does quicker";
  const double truth = 0.001 / (1 - 0.85);
  int covered = 0;
  int alarms = 0;
  for (int seed = 1; seed <= 200; ++seed) {
    const result::Result result = simulate("mm1", {"load=0.85", "packets=200000", "seed=" + std::to_string(seed)});
    covered += result.total().delay().low() <= truth && truth <= result.total().delay().high() ? 1 : 0;
    alarms += result.verdict() == "differs" ? 1 : 0;
  }
  EXPECT_THAT(covered, AllOf(testing::Ge(180), testing::Le(198)));
  EXPECT_LE(alarms, 2);
}

TEST(Calibration, ShortRunsAreNotCalledDifferent) {
  int alarms = 0;
  for (int seed = 1; seed <= 25; ++seed) {
    for (const std::string load : {"0.001", "0.5", "0.9", "0.99"}) {
      for (const std::string packets : {"3", "50", "1000", "10000"}) {
        const Settings settings = {"load=" + load, "packets=" + packets, "seed=" + std::to_string(seed)};
        alarms += simulate(seed % 2 == 0 ? "mm1" : "md1", settings).verdict() == "differs" ? 1 : 0;
      }
    }
  }
  EXPECT_LE(alarms, 3);
}

TEST(Calibration, APrecisionRunEndsWhenTheIntervalIsThatNarrow) {
  const result::Result rough = simulate("mm1", {"precision=5%"});
  const result::Result fine = simulate("mm1", {"precision=1%"});
  const result::Metric& delay = fine.total().delay();
  ASSERT_TRUE(delay.has_high());
  EXPECT_LE(delay.high() - delay.measured(), 0.01 * delay.measured());
  EXPECT_GT(fine.total().sent(), 4 * rough.total().sent());
  EXPECT_TRUE(fine.complete());
}

}  // namespace
}  // namespace linklab
