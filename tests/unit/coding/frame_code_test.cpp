#include <cstdint>
#include <set>
#include <utility>
#include <vector>

#include "coding/frame_code.h"
#include "core/random/random.h"
#include "support/code_fixtures.h"
#include "support/support.h"

namespace linklab {
namespace {

TEST(FrameCode, ShortensTheLastBlock) {
  EXPECT_EQ(CodeSpec{crc_named("CRC-8/SMBUS")}.frame_bits(6), 56);
  EXPECT_EQ(hamming_code(7, 4).frame_bits(4), 56);
  EXPECT_EQ(hamming_code(15, 11).frame_bits(2), 15 + 9);
  EXPECT_EQ(rs_code(255, 223).frame_bits(223), 2040);
  EXPECT_EQ(rs_code(255, 223, crc_named("CRC-5/USB")).frame_bits(223), 2040 + 33 * 8);
}

TEST(FrameCode, RefusesImpossibleCodes) {
  for (const CodeSpec& code :
       {hamming_code(7, 3), hamming_code(2047, 2036), rs_code(256, 223), rs_code(9, 9), rs_code(9, 0),
        CodeSpec{CrcParameters{8, 0x107}}, CodeSpec{CrcParameters{8, 0xe0}}, CodeSpec{CrcParameters{65, 1}}})
    EXPECT_THROW(check_code(code, {"test"}), InputError);
}

TEST(FrameCode, HammingCorrectsOneBitAndTheExtendedCodeDetectsTwo) {
  Random random(1, "hamming", "errors");
  for (uint32_t r = 2; r <= 10; ++r) {
    for (const uint32_t n : {(1U << r) - 1, 1U << r}) {
      const CodeSpec code = hamming_code(n, (1U << r) - 1 - r, crc_named("CRC-12/UMTS"));
      check_code(code, {"test"});
      SentFrame sent(code, 131, random);
      for (uint64_t bit = 0; bit < sent.bits; ++bit) ASSERT_EQ(sent.with_flips({bit}), SentFrame::kRight) << n;
      SentFrame bare(hamming_code(n, code.k), 131, random);
      for (uint64_t bit = 1; bit < n; ++bit)
        ASSERT_EQ(bare.with_flips({random.below(bit), bit}), n % 2 == 0 ? SentFrame::kRejected : SentFrame::kWrong);
    }
  }
}

TEST(FrameCode, ReedSolomonCorrectsUpToHalfItsCheckBytes) {
  Random random(1, "rs", "errors");
  for (const auto& [n, k] : {std::pair{255U, 223U}, {204, 188}, {20, 15}, {3, 1}, {255, 1}}) {
    for (const size_t bytes : {k, (k + 1) / 2}) {
      SentFrame sent(rs_code(n, k), bytes, random);
      for (size_t errors = 0; errors <= (n - k) / 2 + 1; ++errors) {
        std::set<uint64_t> places;
        while (places.size() < errors) places.insert(random.below(sent.bits / 8));
        std::vector<uint64_t> flips;
        for (const uint64_t place : places) {
          for (const uint64_t bit : flips_of(1 + random.below(255), 8 * place)) flips.push_back(bit);
        }
        EXPECT_EQ(sent.with_flips(flips) == SentFrame::kRight, errors <= (n - k) / 2) << n << " " << errors;
      }
    }
  }
}

}  // namespace
}  // namespace linklab
