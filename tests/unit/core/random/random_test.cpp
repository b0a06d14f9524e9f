#include "core/random/random.h"
#include "support/support.h"

namespace linklab {
namespace {

TEST(RandomStreams, DependOnSeedNodeAndPurpose) {
  const uint64_t first = Random(1, "ab", "c").bits();
  EXPECT_EQ(Random(1, "ab", "c").bits(), first);
  for (Random other : {Random(2, "ab", "c"), Random(1, "a", "bc"), Random(1, "ab", "d")})
    EXPECT_NE(other.bits(), first);
}

}  // namespace
}  // namespace linklab
