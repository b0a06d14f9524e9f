#include "support/support.h"

namespace linklab {
namespace {

TEST(DoctorCommand, MeasuresEveryMetric) {
  const Outcome ran = shell("linklab doctor --json");
  EXPECT_EQ(ran.status, 0);
  for (const std::string metric : {"sleep_p50", "timer_p99", "hop_cost", "receive_buffer"})
    EXPECT_GT(std::stod(json_at(ran.out, metric)), 0) << metric;
  EXPECT_EQ(json_at(ran.out, "complete"), "true");
}

}  // namespace
}  // namespace linklab
