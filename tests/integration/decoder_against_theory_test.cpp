#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <tuple>
#include <vector>

#include "coding/frame_code.h"
#include "core/random/random.h"
#include "support/code_fixtures.h"
#include "support/support.h"
#include "theory/errors/frame_errors.h"

namespace linklab {
namespace {

TEST(FrameOutcomes, MatchEveryErrorPatternOfAShortFrameEvenAtTinyRates) {
  Random random(1, "fates", "patterns");
  for (const CodeSpec& code : {CodeSpec{}, CodeSpec{crc_named("CRC-8/DARC")}, CodeSpec{crc_named("CRC-3/GSM")},
                               hamming_code(15, 11), hamming_code(8, 4), hamming_code(1023, 1013)}) {
    SentFrame sent(code, 1, random);
    std::vector<SentFrame::Decoding> decodings(size_t{1} << sent.bits);
    for (uint64_t pattern = 1; pattern < decodings.size(); ++pattern)
      decodings[pattern] = sent.with_flips(flips_of(pattern));
    for (const double p : {1e-12, 0.01, 0.5, 0.9, 1.0}) {
      std::array<double, 3> shares{};
      for (uint64_t pattern = 1; pattern < decodings.size(); ++pattern)
        shares[decodings[pattern]] +=
            std::pow(p, std::popcount(pattern)) * std::pow(1 - p, sent.bits - std::popcount(pattern));
      const FrameOutcomes theory = predict_frame_outcomes(code, 1, p);
      EXPECT_NEAR(theory.corrected, shares[0], 1e-9 * shares[0] + 1e-300) << code.n << " " << p;
      EXPECT_NEAR(theory.undetected, shares[1], 1e-9 * shares[1] + 1e-300) << code.n << " " << p;
      EXPECT_NEAR(theory.rejected, shares[2], 1e-9 * shares[2] + 1e-300) << code.n << " " << p;
    }
  }
}

TEST(FrameOutcomes, MatchDamagedFrames) {
  constexpr double kFrames = 40000;
  Random random(1, "fates", "flips");
  for (const auto& [code, bytes, p] : {std::tuple{CodeSpec{crc_named("CRC-5/USB")}, 40, 0.01},
                                       {hamming_code(63, 57), 20, 0.01},
                                       {rs_code(40, 32), 50, 0.01},
                                       {rs_code(100, 98), 98, 0.003},
                                       {rs_code(255, 251), 251, 0.002},
                                       {hamming_code(7, 4, crc_named("CRC-32")), 20, 0.02},
                                       {rs_code(30, 28, crc_named("CRC-30/CDMA")), 40, 0.005}}) {
    SentFrame sent(code, bytes, random);
    std::array<double, 3> shares{};
    for (int frame = 0; frame < kFrames; ++frame) {
      std::vector<uint64_t> flips;
      for (uint64_t bit = random.geometric(p); bit < sent.bits; bit += 1 + random.geometric(p)) flips.push_back(bit);
      if (!flips.empty()) shares[sent.with_flips(flips)] += 1 / kFrames;
    }
    const FrameOutcomes theory = predict_frame_outcomes(code, bytes, p);
    const auto noise = [&](double share) { return 4 * std::sqrt(share * (1 - share) / kFrames); };
    const double slack = theory.undetected_exact ? 0 : 0.1 * theory.undetected;
    EXPECT_NEAR(shares[0], theory.corrected, noise(theory.corrected)) << code.n;
    EXPECT_NEAR(shares[1], theory.undetected, noise(theory.undetected) + slack) << code.n;
    EXPECT_NEAR(shares[2], theory.rejected, noise(theory.rejected) + slack) << code.n;
  }
}

}  // namespace
}  // namespace linklab
