// Exhaustive checks of what CRCs detect. They take seconds, so they are not unit tests.

#include <algorithm>
#include <cstdint>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "coding/crc/crc_catalogue.h"
#include "coding/crc/crc_distance.h"
#include "core/random/random.h"
#include "support/code_fixtures.h"
#include "support/support.h"

namespace linklab {
namespace {

TEST(CrcDetection, CatchesEveryBurstUpToTheWidthAndMissesTheGenerator) {
  Random random(1, "crc", "bursts");
  for (const auto& [name, crc, check] : crc_catalogue()) {
    SentFrame sent({crc}, 9, random);
    ASSERT_EQ(sent.with_flips({}), SentFrame::kRight) << name;
    for (uint64_t start = 0; start + crc.width <= sent.bits; ++start) {
      for (uint64_t i = 1; i < 1U << std::min(crc.width, 8); ++i) {
        const uint64_t burst = crc.width <= 8 ? i : random.bits() >> (64 - crc.width) | 1;
        ASSERT_EQ(sent.with_flips(flips_of(burst, start)), SentFrame::kRejected) << name;
      }
      if (start + crc.width == sent.bits) continue;
      // Shifts of the generator span all that is missed, and none of their sums is a burst as short as the width.
      std::vector<uint64_t> generator = {start};
      for (const uint64_t power : flips_of(crc.poly)) generator.push_back(start + crc.width - power);
      ASSERT_EQ(sent.with_flips(generator), SentFrame::kWrong) << name;
    }
  }
}

// The longest data at distance 3, 4, 5 and so on, from Philip Koopman's CRC Zoo (CC BY 4.0).
TEST(CrcDetection, DistancesMatchKoopmanOnBothSidesOfEachBoundary) {
  const std::vector<std::pair<std::string, std::vector<uint64_t>>> zoo = {
      {"CRC-5/USB", {26}},
      {"CRC-7/MMC", {120}},
      {"CRC-8/SMBUS", {119, 119}},
      {"CRC-8/DVB-S2", {85, 85, 2, 2}},
      {"CRC-11/FLEXRAY", {20, 20, 20, 20}},
      {"CRC-12/UMTS", {2035, 2035, 1, 1}},
      {"CRC-16/KERMIT", {32751, 32751}},
      {"CRC-16/ARC", {32751, 32751}},
      {"CRC-16/T10-DIF", {65519, 353, 47, 23, 8, 2, 2, 2, 1}},
      {"CRC-24/BLE", {8388583, 8388583, 476, 476, 74, 74}},
      {"CRC-32/ISO-HDLC", {4294967263, 91607, 2974, 268, 171, 91, 57, 34, 21, 12, 10, 10, 10}},
      {"CRC-32/ISCSI", {2147483615, 2147483615, 5243, 5243, 177, 177, 47, 47, 20, 20, 8, 8, 6, 6, 1, 1}},
  };
  for (const auto& [name, longest] : zoo) {
    std::set<uint64_t> lengths = {1};
    for (const uint64_t length : longest) lengths.insert({length, length + 1});
    for (const uint64_t length : lengths) {
      const CrcDistance distance = crc_distance(crc_named(name), length);
      EXPECT_TRUE(distance.exact()) << name << " " << length;
      EXPECT_EQ(distance.at_least, 2 + std::ranges::count_if(longest, [&](uint64_t max) { return length <= max; }))
          << name << " " << length;
    }
  }
}

}  // namespace
}  // namespace linklab
