#include <cmath>

#include "support/support.h"
#include "theory/queues/md1_wait.h"

namespace linklab {
namespace {

// Erlang's alternating sum is accurate for short waits.
TEST(Md1Wait, MatchesErlangsFormula) {
  const Md1Wait wait(0.8, Seconds(1));
  for (const double time : {0.0, 0.5, 1.0, 3.7, 9.2}) {
    double within = 0;
    for (int k = 0; k <= time; ++k)
      within += 0.2 * std::pow(0.8 * (k - time), k) / std::tgamma(k + 1) * std::exp(0.8 * (time - k));
    EXPECT_TRUE(is_near(wait.survival(Seconds(time)), 1 - within));
  }
}

}  // namespace
}  // namespace linklab
