#include <numbers>

#include "maths/bisection.h"
#include "support/support.h"

namespace linklab {
namespace {

TEST(Bisection, FindsARootWithoutEvaluatingTheEnds) {
  const auto is_below = [](double x) {
    EXPECT_TRUE(x > 0 && x < 2) << x;
    return x * x < 2;
  };
  const Bracket found = bisect(is_below, {0, 2});
  EXPECT_DOUBLE_EQ(found.low, std::numbers::sqrt2);
  EXPECT_DOUBLE_EQ(found.high, std::numbers::sqrt2);
}

TEST(Bisection, StopsWhenTheBracketIsNarrowEnough) {
  const Bracket found =
      bisect([](double x) { return x < 5.5; }, {0, 8}, [](Bracket range) { return range.high - range.low <= 1; });
  EXPECT_EQ(found.low, 5);
  EXPECT_EQ(found.high, 6);
}

TEST(Bisection, ReturnsAnEmptyBracketUnchanged) {
  EXPECT_EQ(bisect([](double) { return true; }, {3, 3}).high, 3);
}

}  // namespace
}  // namespace linklab
