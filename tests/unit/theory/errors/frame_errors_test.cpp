
#include "theory/errors/frame_errors.h"
#include "support/code_fixtures.h"
#include "support/support.h"

namespace linklab {
namespace {

TEST(FrameErrorTheory, GivesKnownValues) {
  EXPECT_TRUE(is_near(predict_frame_outcomes({crc_named("CRC-32")}, 1496, 1e-5).rejected, 0.1130801));
  EXPECT_TRUE(is_near(predict_frame_outcomes({crc_named("CRC-8/SMBUS")}, 6, 0.05).corrupted, 0.94343837));
  EXPECT_TRUE(is_near(predict_frame_outcomes({crc_named("CRC-8/SMBUS")}, 6, 0.05).undetected, 0.0016189169));
  EXPECT_TRUE(is_near(predict_frame_outcomes(hamming_code(7, 4), 4, 0.01).undetected, 0.016133297));
  EXPECT_TRUE(is_near(predict_frame_outcomes(hamming_code(7, 4), 4, 0.01).corrected, 0.4142655));
  EXPECT_TRUE(is_near(predict_frame_outcomes(rs_code(255, 223), 223, 0.006).rejected, 0.095314551));
  EXPECT_TRUE(predict_frame_outcomes(rs_code(255, 223), 223, 0.006).exact);
  EXPECT_FALSE(predict_frame_outcomes(rs_code(255, 253), 253, 0.001).exact);
  EXPECT_FALSE(predict_frame_outcomes({crc_named("CRC-32")}, 1496, 1e-5).undetected_exact);
}

}  // namespace
}  // namespace linklab
