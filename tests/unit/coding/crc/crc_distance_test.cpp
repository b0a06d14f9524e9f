
#include "coding/crc/crc_distance.h"
#include "support/code_fixtures.h"
#include "support/support.h"

namespace linklab {
namespace {

TEST(CrcDistance, GivesBoundsWhenOutOfSteps) {
  const CrcDistance distance = crc_distance(crc_named("CRC-32"), 268, 50'000);
  EXPECT_LT(distance.at_least, 6);
  EXPECT_GE(distance.at_most, 6);
}

}  // namespace
}  // namespace linklab
