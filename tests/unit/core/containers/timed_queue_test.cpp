#include <map>

#include "core/containers/timed_queue.h"
#include "core/random/random.h"
#include "support/support.h"

namespace linklab {
namespace {

TEST(TimedQueue, MatchesAnOrderedMap) {
  Random random(1, "test", "timed queue");
  TimedQueue<int> queue;
  std::multimap<Time, int> expected;
  Time now{};
  for (int i = 0; i < 50'000; ++i) {
    if (expected.empty() || random.chance(i < 25'000 ? 0.6 : 0.4)) {
      const Time due = now + Time(random.bits() >> (20 + random.below(44)));
      queue.push(due, i);
      expected.emplace(due, i);
    } else {
      ASSERT_EQ(now = queue.next_due(), expected.begin()->first);
      ASSERT_EQ(queue.pop(), expected.extract(expected.begin()).mapped());
    }
  }
}

}  // namespace
}  // namespace linklab
