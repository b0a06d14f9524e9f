#include <algorithm>
#include <string>
#include <tuple>

#include "support/support.h"

namespace linklab {
namespace {

TEST(PacketTiming, AKilobitAtAKilobitASecondTakesASecond) {
  const auto rows =
      run_traced(load(one_link("arrivals: 400ms, size: 125B", "bandwidth: 1kbit/s, processing: 7ms, propagation: 30ms"),
                      {"packets=3"}))
          .rows;
  ASSERT_EQ(rows.size(), 3U);
  for (int i = 0; i < 3; ++i) {
    EXPECT_EQ(rows[i].born, 400'000'000LL * (i + 1));
    EXPECT_EQ(rows[i].due, 437'000'000LL + 1'000'000'000LL * (i + 1));
  }
}

TEST(PacketTiming, DeparturesFollowLindleysRecursion) {
  const auto rows = run_traced(load("mm1", {"packets=5000"})).rows;
  ASSERT_EQ(rows.size(), 5000U);
  double free_at = 0;
  for (const TraceRow& row : rows) {
    free_at = std::max(free_at, static_cast<double>(row.born)) + row.size * 8 / 2e6 * 1e9;
    ASSERT_NEAR(static_cast<double>(row.due), free_at, 1.5);
  }
}

TEST(PacketTiming, JitterKeepsOrderUnlessItMayReorder) {
  for (const bool reorder : {false, true}) {
    const Settings settings = {"line.propagation={uniform: [0ms, 20ms]}",
                               reorder ? "line.reorder=yes" : "line.reorder=no", "packets=2000"};
    EXPECT_EQ(std::ranges::is_sorted(run_traced(load("mm1", settings)).rows, {}, &TraceRow::sequence), !reorder);
  }
}

TEST(PacketTiming, ChangingALinkLeavesTheArrivalsAlone) {
  const auto first = run_traced(load("mm1", {"packets=500"})).rows;
  const auto second = run_traced(load("mm1", {"packets=500", "line.service={exponential: 2ms}"})).rows;
  ASSERT_EQ(first.size(), 500U);
  ASSERT_EQ(second.size(), 500U);
  EXPECT_NE(first.back().due, second.back().due);
  for (size_t i = 0; i < 500; ++i)
    ASSERT_EQ(std::tie(first[i].born, first[i].size), std::tie(second[i].born, second[i].size));
}

TEST(PacketTiming, BurstsSendOnlyWhileBusy) {
  const TracedRun run = run_traced(load("bursts", {"duration=40s"}));
  for (const TraceRow& row : run.rows) ASSERT_LE(row.born % 40'000'000, 10'000'001);
  EXPECT_TRUE(both_give(run.result.total().throughput(), 500));
}

TEST(PacketTiming, StationsAreInPhaseUnlessTheirStartIsDrawn) {
  const std::string text = one_link("arrivals: 10ms, count: 5", "service: 1ms");
  EXPECT_TRUE(both_give(simulate(text).total().delay(), 0.003, 1e-9));
  EXPECT_THAT(simulate(text, {"source.start={uniform: [0ms, 10ms]}"}).total().delay().measured(),
              AllOf(testing::Gt(0.00099), testing::Lt(0.002)));
}

}  // namespace
}  // namespace linklab
