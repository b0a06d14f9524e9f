#include <cmath>

#include "stats/estimation/histogram.h"
#include "support.h"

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

TEST(Percentiles, AreWithinOnePerCentOfTheSortedSample) {
  Random random(1, "test", "percentiles");
  for (const double scale : {3e2, 1e6, 1e13}) {
    std::vector<Time> sample;
    std::array<Histogram, 3> parts;
    for (int i = 0; i < 100'000; ++i) {
      sample.push_back(nearest_time(scale * std::exp(random.normal())));
      parts[i % 3].add(sample.back());
    }
    std::ranges::sort(sample);
    for (const double share : {0.5, 0.9, 0.99, 0.999}) {
      const Time exact = sample[static_cast<size_t>(share * 100'000) - 1];
      EXPECT_TRUE(is_near(merged(parts).quantile(share).value, to_seconds(exact).value, 0.01));
    }
  }
}

TEST(Intervals, CoverTheMeanOfCorrelatedSeries) {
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

TEST(WarmUp, CutsATransientAndLeavesASteadySeries) {
  Random random(1, "test", "warm-up");
  std::vector<Ratio> slices = correlated_slices(random, 0);
  EXPECT_EQ(warm_up_slices(slices), 0U);
  for (int i = 0; i < 20; ++i) slices[i].sum *= i / 20.0;
  EXPECT_THAT(warm_up_slices(slices), AllOf(testing::Ge(14U), testing::Le(25U)));
}

TEST(WarmUp, CoversALongPathAndALateSender) {
  EXPECT_GE(simulate("mm1", {"line.propagation=2s"}).warmup(), 2);
  const result::Result late = simulate("mm1", {"source.start=70s", "duration=200s"});
  EXPECT_GE(late.warmup(), 70);
  EXPECT_EQ(late.verdict(), "agrees");
}

TEST(WarmUp, ThatIsGivenIsLeftOutOfEstimatesButNotCounts) {
  const TracedRun run = run_traced(load("mm1", {"warmup=3s"}));
  double sum = 0;
  double count = 0;
  for (const TraceRow& row : run.rows) {
    if (row.due <= 3'000'000'000) continue;
    sum += static_cast<double>(row.due - row.born) * 1e-9;
    ++count;
  }
  EXPECT_TRUE(is_near(run.result.total().delay().measured(), sum / count, 1e-9));
  EXPECT_TRUE(is_near(run.result.total().throughput().measured(), count / 7, 1e-9));
  EXPECT_EQ(run.result.total().sent(), run.rows.size());
}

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

TEST(Precision, RunsUntilTheIntervalIsThatNarrow) {
  const result::Result rough = simulate("mm1", {"precision=5%"});
  const result::Result fine = simulate("mm1", {"precision=1%"});
  const result::Metric& delay = fine.total().delay();
  EXPECT_LE(delay.high() - delay.measured(), 0.01 * delay.measured());
  EXPECT_GT(fine.total().sent(), 4 * rough.total().sent());
  EXPECT_TRUE(fine.complete());
}

TEST(Histograms, KeepAValueThatManyShareInOneBar) {
  Histogram histogram;
  for (int millis = 11; millis <= 40; ++millis) {
    for (int i = 0; i < 100; ++i) histogram.add(std::chrono::milliseconds(millis));
  }
  for (int millis = 11; millis <= 40; ++millis)
    EXPECT_EQ(histogram.count_above_edge(Seconds(millis / 1e3)), 100 * (40 - millis));
}

}  // namespace
}  // namespace linklab
