#include <cmath>
#include <cstdint>
#include <vector>

#include "maths/linear.h"
#include "support/support.h"
#include "theory/access/backlog_chain.h"

namespace linklab {
namespace {

TEST(BacklogChain, TheTimeToCollapseMatchesADirectSolution) {
  constexpr uint32_t kStations = 12;
  constexpr uint32_t kGoal = 8;
  const auto binomial = [](uint32_t n, uint32_t k, double p) {
    return std::tgamma(n + 1) / std::tgamma(k + 1) / std::tgamma(n - k + 1) * std::pow(p, k) * std::pow(1 - p, n - k);
  };
  std::vector<MatrixEntry> matrix;
  for (uint32_t n = 0; n < kGoal; ++n) {
    matrix.push_back({n, n, 1});
    for (uint32_t fresh = 0; fresh <= kStations - n; ++fresh) {
      for (uint32_t retries = 0; retries <= n; ++retries) {
        const uint32_t next = n + fresh - (fresh + retries == 1 ? 1 : 0);
        if (next < kGoal)
          matrix.push_back({n, next, -binomial(kStations - n, fresh, 0.02) * binomial(n, retries, 0.4)});
      }
    }
  }
  EXPECT_TRUE(is_near(BacklogChain(kStations, 0.02, 0.4).slots_to_reach(kGoal),
                      solve_linear(matrix, std::vector(kGoal, 1.0))[0]));
}

}  // namespace
}  // namespace linklab
