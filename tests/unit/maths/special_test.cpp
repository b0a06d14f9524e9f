#include <cmath>

#include "maths/special.h"
#include "support/support.h"

namespace linklab {
namespace {

TEST(SpecialFunctions, GammaQIsTheTailOfAnErlangDistribution) {
  EXPECT_TRUE(is_near(regularized_gamma_q(3, 2), std::exp(-2) * (1 + 2 + 2)));
  EXPECT_EQ(regularized_gamma_q(10'000, 1e-12), 1);
  EXPECT_EQ(regularized_gamma_q(3, INFINITY), 0);
}

TEST(SpecialFunctions, StudentsCriticalValueMatchesTheTables) {
  EXPECT_NEAR(student_critical(19, 0.05), 2.093, 0.0005);
}

}  // namespace
}  // namespace linklab
