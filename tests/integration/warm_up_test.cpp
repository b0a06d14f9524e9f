
#include "support/support.h"

namespace linklab {
namespace {

TEST(WarmUp, CoversALongPathAndALateSender) {
  EXPECT_GE(simulate("mm1", {"line.propagation=2s"}).warmup(), 2);
  const result::Result late = simulate("mm1", {"source.start=70s", "duration=200s"});
  EXPECT_GE(late.warmup(), 70);
  EXPECT_EQ(late.verdict(), "agrees");
}

TEST(WarmUp, AFixedOneIsLeftOutOfEstimatesButNotCounts) {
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

}  // namespace
}  // namespace linklab
