#include <algorithm>

#include "core/containers/deadline_tree.h"
#include "core/random/random.h"
#include "support/support.h"

namespace linklab {
namespace {

TEST(DeadlineTree, MatchesALinearSearch) {
  Random random(1, "test", "agenda");
  DeadlineTree deadlines(37);
  std::vector<Time> times(37, kNever);
  for (int i = 0; i < 5000; ++i) {
    const size_t entry = random.below(times.size());
    deadlines.set(entry, times[entry] = Time(random.below(50)));
    ASSERT_EQ(deadlines.earliest_entry(), static_cast<size_t>(std::ranges::min_element(times) - times.begin()));
  }
}

}  // namespace
}  // namespace linklab
