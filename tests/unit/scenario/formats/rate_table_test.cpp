#include <fmt/format.h>

#include "scenario/formats/trace/rate_table.h"
#include "support/support.h"

namespace linklab {
namespace {

using namespace std::chrono_literals;

RateTable table_of(const std::string& text) {
  EXPECT_TRUE(is_rate_table(text)) << text;
  return parse_rate_table(text, "table");
}

std::string table_refusal(const std::string& text) {
  try {
    parse_rate_table(text, "table");
  } catch (const InputError& error) {
    return error.what();
  }
  return "";
}

TEST(RateTable, ReadsTheFormsInWhichTablesAreSaved) {
  for (const std::string text :
       {"0 1.5\n2 3\n", "0,1.5\n2,3", "0\t1.5\r\n2\t3\r\n", "0;1,5\n2;3\n", "  0.0   1.5\n\n  2.0   3.0\n",

        "time,speed\n0,1.5\n2,3\n", "sep=;\ntime;rate\n0;1,5\n2;3\n",

        "time,rate\n2024-03-01 14:23:59,1.5\n2024-03-01 14:24:01,3\n", "time,rate\n0,1.5\n2,3\n",
        "Mbps,seconds\n1.5,0\n3,2\n", "\"Time (ms)\",\"Throughput (kbit/s)\"\n0,1500\n2000,3000\n",
        "time (s) rate (Mbit/s)\n0 1.5\n2 3\n", "# time_ms bandwidth_bps\n0 1500000\n2000 3e6\n",
        "t,rate (kB/s)\n0,187.5\n2,375\n", "0s 1.5 Mbit/s\n2000ms 3000kbit/s\n", "1700000000 1.5\n1700000002 3\n",

        "# a comment\n0 1.5\n2 3\n"}) {
    const RateTable table = table_of(text);
    ASSERT_EQ(table.rows.size(), 2U) << text;
    EXPECT_EQ(table.period, 4s) << text;
    EXPECT_EQ(table.row_at(5s).rate, Bandwidth(1.5e6)) << text;
    EXPECT_EQ(table.mean_rate(), Bandwidth(2.25e6)) << text;
    EXPECT_THAT(table.warnings, ElementsAre()) << text;
  }
}

TEST(RateTable, SaysWhichColumnsRowsAndUnitsItChose) {
  for (const auto& [text, warning] : std::vector<std::pair<std::string, std::string>>{
           {"time,speed (km/h),throughput\n0,30,1.5\n2,40,3\n", "leaves out 'speed (km/h)'"},
           {"time,speed,DL_bitrate\n0,30,1.5\n2,40,3\n", "leaves out 'speed'"},
           {"1700000000000,1.5\n1700000002000,3\n", "Unix times in milliseconds"},
           {"0 9\n0 1.5\n2 3\n", "leaves out 1 row"}}) {
    const RateTable table = table_of(text);
    EXPECT_EQ(table.period, 4s) << text;
    EXPECT_EQ(table.mean_rate(), Bandwidth(2.25e6)) << text;
    EXPECT_THAT(table.warnings, ElementsAre(HasSubstr(warning)));
  }
  EXPECT_THAT(table_of("0 2000000\n").warnings, ElementsAre(HasSubstr("above 100 Gbit/s")));
}

TEST(RateTable, ReadsDelayAndLossAndSaysWhatItHadToGuessOrLeaveOut) {
  for (const auto& [text, warning] : std::vector<std::pair<std::string, std::string>>{
           {"time,rate,delay,loss\n0,1,0.02,0.05", ""},
           {"time,rate,delay,loss\n0,1,20ms,5%", ""},
           {"loss (%),delay_ms,rate,time\n5,20,1,0", ""},
           {"time,rate,delay,loss\n0,1,20,5%", "read as milliseconds"},
           {"time,rate,delay,loss\n0,1,20ms,5", "read as per cent"},
           {"time,rate,delay,loss,rssi\n0,1,20ms,5%,-70", "leaves out 'rssi'"}}) {
    const RateTable table = table_of(text);
    EXPECT_EQ(table.rows[0].delay, 20ms) << text;
    EXPECT_DOUBLE_EQ(table.rows[0].loss, 0.05) << text;
    EXPECT_EQ(table.warnings.size(), warning.empty() ? 0U : 1U) << text;
    EXPECT_THAT(table.warnings, testing::Each(HasSubstr(warning)));
  }
}

TEST(RateTable, IsToldFromAMahimahiTraceEvenOneWithABadLine) {
  for (const std::string text : {"1\n", "# a b\n1\n2\n", "1\n2\n3,5\n4\n"}) EXPECT_FALSE(is_rate_table(text)) << text;
}

TEST(RateTable, RefusesBadRowsByTheirLine) {
  EXPECT_THAT(table_refusal("0 1\n2 1\n1 1"), HasSubstr("table:3: the time goes back"));
  EXPECT_THAT(table_refusal("0 1\n1 -1"), HasSubstr("table:2: the rate is '-1', which is negative"));
  EXPECT_THAT(table_refusal("0 1\n1"), HasSubstr("table:2: the rate is missing"));
  EXPECT_THAT(table_refusal("0 1 20\n1 1 20"), HasSubstr("need a header"));
  EXPECT_THAT(table_refusal("0\t1,250\n1\t2"), HasSubstr("separator in its number"));
  EXPECT_THAT(table_refusal("a,b\n0,1"), HasSubstr("which columns"));
  EXPECT_THAT(table_refusal("0 0\n1 0"), HasSubstr("no rate above zero"));
}

TEST(RateTable, SendsEachBitAtTheRateOfItsRow) {
  const RateTable table = table_of("0 1\n1 0\n3 2\n");
  EXPECT_DOUBLE_EQ(table.time_to_send(Bits(1.5e6), 500ms).value, 3);
  // A packet that fills a row to its end does not wait for the next rate.
  EXPECT_DOUBLE_EQ(table.time_to_send(Bits(0.5e6), 500ms).value, 0.5);
  EXPECT_DOUBLE_EQ(table.time_to_send(Bits(11e6), 5s).value, 11);
}

// The expected time comes from stepping through the table one millisecond at a time.
TEST(RateTable, AgreesWithStepwiseIntegration) {
  Random random(1, "test", "rate tables");
  for (int round = 0; round < 200; ++round) {
    std::vector<int> rates = {1 + static_cast<int>(random.below(5))};
    for (int i = 0; i < 6; ++i)
      rates.insert(rates.begin() + random.below(rates.size() + 1), static_cast<int>(random.below(3)));
    std::string text = "time (ms),rate\n";
    for (size_t i = 0; i < rates.size(); ++i) text += fmt::format("{},{}\n", i, rates[i]);
    const uint32_t start = random.below(50);
    const double size = 1 + random.below(40'000);
    double left = size;
    size_t millis = start;
    for (; left > 1000 * rates[millis % rates.size()]; ++millis) left -= 1000 * rates[millis % rates.size()];
    const double expected = static_cast<double>(millis - start) + left / (1000 * rates[millis % rates.size()]);
    EXPECT_NEAR(table_of(text).time_to_send(Bits(size), 1ms * start).value * 1e3, expected, 1e-6)
        << text << start << " " << size;
  }
}

}  // namespace
}  // namespace linklab
