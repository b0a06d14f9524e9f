#include <cmath>

#include "core/random/random.h"
#include "scenario/schema/quantity.h"
#include "support/support.h"

namespace linklab {
namespace {

double quantity(const std::string& text, Dimension dimension) {
  return parse_quantity(text, dimension, {"test"}, "it");
}

TEST(Quantity, ParsesEverySpelling) {
  using enum Dimension;
  const std::vector<std::tuple<std::string, Dimension, double>> spellings = {{"250ns", kTime, 250e-9},
                                                                             {"80us", kTime, 80e-6},
                                                                             {"80\u00b5s", kTime, 80e-6},
                                                                             {"80\u00a0\u03bcs", kTime, 80e-6},
                                                                             {"1.5 MS", kTime, 1.5e-3},
                                                                             {"3min", kTime, 180},
                                                                             {"1h", kTime, 3600},
                                                                             {"1000/s", kTime, 1e-3},
                                                                             {"0", kTime, 0},
                                                                             {"30/min", kRate, 0.5},
                                                                             {"2/h", kRate, 2.0 / 3600},
                                                                             {"800pps", kRate, 800},
                                                                             {"2e3Hz", kRate, 2000},
                                                                             {"10_000 / s", kRate, 1e4},
                                                                             {"2Mbit/s", kBandwidth, 2e6},
                                                                             {"2Mbit", kBandwidth, 2e6},
                                                                             {"2Mbps", kBandwidth, 2e6},
                                                                             {"2Mb/s", kBandwidth, 2e6},
                                                                             {"250kB/s", kBandwidth, 2e6},
                                                                             {"1Gbps", kBandwidth, 1e9},
                                                                             {"250B", kSize, 2000},
                                                                             {"250 bytes", kSize, 2000},
                                                                             {"2000bit", kSize, 2000},
                                                                             {"1.5kB", kSize, 12000},
                                                                             {"4KiB", kSize, 32768},
                                                                             {"1%", kProbability, 0.01},
                                                                             {"1e-6", kProbability, 1e-6},
                                                                             {"010", kNumber, 10}};
  for (const auto& [text, dimension, value] : spellings) EXPECT_DOUBLE_EQ(quantity(text, dimension), value) << text;
}

TEST(Quantity, RejectsAmbiguousAndInvalidText) {
  for (const std::string text :
       {"", "5", "-1s", "nan", ".nan", "inf s", "1e999s", "1,5ms", "1 000ms", "5m", "5B", "0/s", "1s2"}) {
    EXPECT_THROW(quantity(text, Dimension::kTime), InputError) << text;
  }
  for (const std::string text : {"-1", "1.5", "1e30", "18446744073709551616", "x"}) {
    EXPECT_THROW(parse_count(text, {"test"}, "it"), InputError) << text;
  }
}

TEST(Quantity, RoundTripsThroughText) {
  Random random(1, "test", "quantities");
  for (int i = 0; i < 2000; ++i) {
    const auto dimension = kAllDimensions.at(random.below(kAllDimensions.size()));
    const double amount = std::exp(40 * random.uniform() - 20);
    EXPECT_TRUE(is_near(quantity(quantity_text(amount, dimension), dimension), amount, 1e-11));
  }
}

}  // namespace
}  // namespace linklab
