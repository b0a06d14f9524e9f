#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/random/random.h"
#include "support/netem_parsing.h"
#include "support/support.h"

namespace linklab {
namespace {

TracedRun through_netem(const std::string& words, const std::string& arrivals, int packets,
                        const std::string& size = "100B") {
  return run_traced(load(one_link("arrivals: " + arrivals + ", size: " + size, "netem: '" + words + "'"),
                         {"packets=" + std::to_string(packets), "warmup=0s"}));
}

double loss_rate(const std::string& words) {
  return simulate(one_link("arrivals: 1ms", "netem: '" + words + "'"), {"packets=400000"}).total().loss().measured();
}

// In milliseconds, in the order of sending.
std::vector<double> delays_of(TracedRun run) {
  std::ranges::sort(run.rows, {}, &TraceRow::sequence);
  std::vector<double> delays;
  for (const TraceRow& row : run.rows) delays.push_back(static_cast<double>(row.due - row.born) / 1e6);
  return delays;
}

double covariance_at(const std::vector<double>& values, double mean, size_t lag) {
  double sum = 0;
  for (size_t i = lag; i < values.size(); ++i) sum += (values[i] - mean) * (values[i - lag] - mean);
  return sum / static_cast<double>(values.size());
}

TEST(NetemLink, RandomOptionsAgreeOnBothClocks) {
  Random random(1, "test", "netem");
  int ran = 0;
  for (int i = 0; i < 150; ++i) {
    std::string words;
    for (uint32_t n = 1 + random.below(5); n > 0; --n) {
      words += pick(random, {"delay 1ms", "delay 2ms 3ms 30%", "distribution pareto", "rate 20mbit 14", "limit 3",
                             "loss 20% 10%", "loss gemodel 5 20", "loss state 5 40 10 50 2", "corrupt 30%",
                             "duplicate 30%", "reorder 40%", "gap 3", "seed 5", "1e999", "%", "."}) +
               " ";
    }
    if (netem_refusal(words) != "accepted") continue;
    SCOPED_TRACE(words);
    expect_clocks_agree(one_link("arrivals: {poisson: 20000/s}, crc: CRC-32", "netem: '" + words + "'"),
                        {"packets=150"});
    ++ran;
  }
  EXPECT_GT(ran, 30);
}

TEST(NetemLink, LossRatesMatchNetem) {
  EXPECT_NEAR(loss_rate("loss 5%"), 0.05, 0.002);
  // Bad for 1/11 of the time.
  EXPECT_NEAR(loss_rate("loss gemodel 1% 10% 70% 0.1%"), 0.064545, 0.004);
  // States 1 to 4 in the ratio 1 : 0.1 : 0.25 : 0.02.
  EXPECT_NEAR(loss_rate("loss state 10% 40% 20% 50% 2%"), 0.27 / 1.37, 0.005);
  EXPECT_NEAR(loss_rate("loss 5% 25%"), 0.002, 0.0008);
  EXPECT_THAT(netem_of("loss 5% 25%").warnings,
              ElementsAre(AllOf(testing::ContainsRegex("about 0.(1[5-9]|2[0-5])%"), HasSubstr("gemodel"))));
}

TEST(NetemLink, LimitCountsOnlyQueuedPackets) {
  EXPECT_EQ(through_netem("limit 10 delay 5s rate 1mbit", "1ms", 3000).result.total().delivered(), 3000U);
  const TracedRun burst = through_netem("limit 10 rate 1kbit", "1us", 100);
  EXPECT_EQ(burst.result.total().delivered(), 10U);
  EXPECT_EQ(burst.result.total().dropped().queue_full(), 90U);
  EXPECT_EQ(through_netem("rate 1kbit", "1us", 1500).result.total().delivered(), 1000U);
}

TEST(NetemLink, LostPacketsUseNoBandwidth) {
  const TracedRun run = through_netem("rate 8mbit 3 loss 50%", "1ns", 200, "1B");
  const auto last = std::ranges::max(run.rows, {}, &TraceRow::due);
  // Four bytes take 4 µs, and a lost packet takes none.
  EXPECT_NEAR(static_cast<double>(last.due), 4000.0 * static_cast<double>(run.result.total().delivered()), 20);
}

TEST(NetemLink, JitterHasItsSpreadAndCorrelation) {
  for (const auto& [words, deviation, correlation] : std::vector<std::tuple<std::string, double, double>>{
           {"", 10 / std::sqrt(3), 0},
           {"25%", 10 / std::sqrt(3), 0.25},
           {"distribution normal", 10, 0},
           // These are the deviations of the tables that iproute2 installs.
           {"distribution pareto", 8.2, 0},
           {"distribution paretonormal", 8.3, 0}}) {
    const std::vector<double> delays = delays_of(through_netem("delay 100ms 10ms " + words, "1ms", 20'000));
    EXPECT_NEAR(std::reduce(delays.begin(), delays.end()) / 20'000, 100,
                words.find("pareto") == std::string::npos ? 0.3 : 0.5)
        << words;
    if (words.find("pareto") != std::string::npos) {
      EXPECT_THAT(std::ranges::max(delays), AllOf(testing::Gt(138), testing::Le(140)));
    }
    EXPECT_NEAR(std::sqrt(covariance_at(delays, 100, 0)), deviation, 0.4) << words;
    EXPECT_NEAR(covariance_at(delays, 100, 1) / covariance_at(delays, 100, 0), correlation, 0.03) << words;
  }
  EXPECT_FALSE(std::ranges::is_sorted(through_netem("delay 100ms 10ms", "1ms", 100).rows, {}, &TraceRow::sequence));
  EXPECT_TRUE(
      std::ranges::is_sorted(through_netem("delay 100ms 10ms rate 1gbit", "1ms", 100).rows, {}, &TraceRow::sequence));
}

TEST(NetemLink, GapReordersEveryNthPacket) {
  EXPECT_THAT(delays_of(through_netem("delay 10ms reorder 100% gap 3", "1ms", 7)),
              ElementsAre(10, 10, 0, 10, 10, 0, 10));
}

TEST(NetemLink, AReorderedPacketSkipsTheQueueOfARate) {
  // Each packet takes 100 ms at this rate, and every third one is reordered.
  EXPECT_THAT(delays_of(through_netem("delay 10ms rate 8kbit reorder 100% gap 3", "1ms", 4)),
              ElementsAre(110, 209, 0, 307));
}

// In netem, a duplication cancels a loss. Otherwise the copy enters anew, and takes its own chances.
TEST(NetemLink, ADuplicateCanBeLostAndCorruptedToo) {
  EXPECT_NEAR(loss_rate("loss 50% duplicate 100%"), 0, 1e-9);
  const auto run = simulate(one_link("arrivals: 1ms", "netem: loss 50% duplicate 100%"), {"packets=40000"});
  EXPECT_NEAR(static_cast<double>(run.total().duplicates()) / 40'000, 0.25, 0.01);
  const auto damaged =
      simulate(one_link("arrivals: 1ms, crc: CRC-32", "netem: corrupt 100% duplicate 100%"), {"packets=500"});
  EXPECT_EQ(damaged.total().dropped().corrupt(), 500U);
}

TEST(NetemLink, SeedFixesEveryDraw) {
  const auto fates = [](const std::string& seed, const std::string& scenario_seed) {
    const std::string link = "netem: delay 5ms 2ms loss 9% reorder 9% corrupt 9% duplicate 9% seed " + seed;
    std::vector<int64_t> times;
    for (const TraceRow& row :
         run_traced(load(one_link("arrivals: 1ms, crc: CRC-32", link), {"packets=300", "seed=" + scenario_seed})).rows)
      times.push_back(row.due);
    return times;
  };
  ASSERT_EQ(fates("7", "1").size(), 300U);
  EXPECT_EQ(fates("7", "1"), fates("7", "2"));
  EXPECT_NE(fates("7", "1"), fates("8", "1"));
}

TEST(NetemLink, RateAndDelayStillHaveAPrediction) {
  const std::string sender = "arrivals: {poisson: 500/s}, size: {exponential: 125B}";
  EXPECT_TRUE(
      both_give(simulate(one_link(sender, "netem: rate 1mbit delay 3ms"), {"packets=1e5"}).total().delay(), 5e-3));
  EXPECT_EQ(simulate(one_link(sender, "netem: rate 1mbit corrupt 5%")).verdict(), "no_model");
}

}  // namespace
}  // namespace linklab
