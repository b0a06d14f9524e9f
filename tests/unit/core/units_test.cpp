#include "support/support.h"

namespace linklab {
namespace {

TEST(Units, RoundingErrorsDoNotAccumulate) {
  TimeRounder round;
  Time sum{};
  for (int i = 0; i < 10'000; ++i) sum += round(Seconds(5.12e-9));
  EXPECT_EQ(sum, Time(51'200));
}

}  // namespace
}  // namespace linklab
