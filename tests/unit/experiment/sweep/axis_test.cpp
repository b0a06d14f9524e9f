#include "experiment/sweep/axis.h"
#include "core/random/random.h"
#include "core/text/text.h"
#include "support/support.h"

namespace linklab {
namespace {

std::vector<std::string> values_of(const std::string& text) {
  const result::Axis axis = parse_axis({"x", text, {"--vary"}});
  return {axis.values().begin(), axis.values().end()};
}

TEST(SweepAxis, ExpandsRangesWithoutRoundingErrors) {
  EXPECT_THAT(values_of("0.1:0.3:0.1"), ElementsAre("0.1", "0.2", "0.3"));
  EXPECT_THAT(values_of("1:6:2, 10"), ElementsAre("1", "3", "5", "10"));
  EXPECT_THAT(values_of("1ms:2 ms:500us"), ElementsAre("1000us", "1500us", "2000us"));
  EXPECT_THAT(values_of("10%:30%:10%"), ElementsAre("10%", "20%", "30%"));
  EXPECT_THAT(values_of("1Mbit/s:2Mbit/s:1Mbit/s"), ElementsAre("1Mbit/s", "2Mbit/s"));
  EXPECT_THAT(values_of("1ms,{uniform: [0s, 2ms]}"), ElementsAre("1ms", "{uniform: [0s, 2ms]}"));
  EXPECT_THAT(values_of("exponential: 1ms"), ElementsAre("exponential: 1ms"));
  EXPECT_THAT(values_of("1ms:1s:x10"), ElementsAre("1ms", "10ms", "100ms", "1000ms"));
  EXPECT_THAT(parse_axis({"x", "30/min,2/s", {}}).numbers(), ElementsAre(0.5, 2));
  for (const char* bad :
       {"1:2", "1:2:0", "2:1:1", "1ms:2B:1ms", "1,,2", "", "0:1:1e-9", "0:nan:1", "0:1:-1", "0:1:x2", "1:2:x1", "1:x2"})
    EXPECT_THROW(values_of(bad), InputError) << bad;
}

TEST(SweepAxis, RandomRangesHaveBothEnds) {
  Random random(1, "test", "ranges");
  for (int i = 0; i < 200; ++i) {
    const uint32_t from = random.below(1000);
    const uint32_t step = 1 + random.below(100);
    const uint32_t steps = random.below(50);
    const auto text = [](uint32_t thousandths) { return format_fixed(thousandths / 1000.0, 3) + "s"; };
    const result::Axis axis = parse_axis({"x", text(from) + ":" + text(from + steps * step) + ":" + text(step), {}});
    ASSERT_EQ(axis.numbers_size(), steps + 1);
    EXPECT_NEAR(axis.numbers(static_cast<int>(steps)), (from + steps * step) / 1000.0, 1e-12);
  }
}

}  // namespace
}  // namespace linklab
