#include "scenario/formats/netem/netem.h"

#include <cmath>
#include <numeric>

#include "support.h"

namespace linklab {
namespace {

Netem netem_of(const std::string& words) { return parse_netem(words, {"--up"}); }

std::string netem_refusal(const std::string& words) {
  try {
    netem_of(words);
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

TracedRun through_netem(const std::string& words, const std::string& arrivals, int packets,
                        const std::string& size = "100B") {
  return run_traced(load(one_link("arrivals: " + arrivals + ", size: " + size, "netem: '" + words + "'"),
                         {"packets=" + std::to_string(packets), "warmup=0s"}));
}

double share_lost(const std::string& words) {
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

TEST(NetemWords, TakeTcsUnits) {
  EXPECT_EQ(netem_of("rate 10Mbit").rate, Bandwidth(1e7));
  EXPECT_EQ(netem_of("rate 1mibit").rate, Bandwidth(1 << 20));
  EXPECT_EQ(netem_of("rate 9600").rate, Bandwidth(9600));
  EXPECT_EQ(netem_of("rate 2mbps").rate, Bandwidth(16e6));
  EXPECT_THAT(netem_of("rate 2mbps").warnings, ElementsAre(HasSubstr("counts bytes")));
  EXPECT_EQ(netem_of("rate 1kbit -4").overhead, bytes(-4));
  EXPECT_EQ(netem_of("loss 0.5").loss.chance, 0.005);
  EXPECT_EQ(netem_of("LATENCY 2 s").delay, Seconds(2));
  EXPECT_EQ(netem_of("delay 0").delay, Seconds(0));
  EXPECT_EQ(netem_of("sudo tc qdisc add dev eth0 root netem drop random 50%").loss.chance, 0.5);
  EXPECT_EQ(netem_of("qdisc netem 8001: dev lo root refcnt 2 limit 7 delay 1s").limit, 7U);
  const Netem all = netem_of("limit 1000 delay 10.0ms  15.0ms 1% loss 10% 6.3% reorder 6% 0.6% corrupt 3.4% gap 1");
  EXPECT_EQ(std::tuple(all.jitter, all.loss.smoothing, all.reorder.chance, all.gap),
            std::tuple(Seconds(0.015), 0.063, 0.06, 1U));
}

TEST(NetemWords, ThatCannotBeDoneAreRefusedWithTheCause) {
  for (const auto& [words, cause] :
       std::vector<std::pair<std::string, std::string>>{{"delay 100", "has no unit"},
                                                        {"dealy 1ms", "Did you mean 'delay'"},
                                                        {"delay", "needs an amount"},
                                                        {"delay -1ms", "not an amount"},
                                                        {"loss 101%", "not a percentage"},
                                                        {"loss 0,5%", "decimal point"},
                                                        {"reorder 5%", "there is none"},
                                                        {"slot 1ms", "not supported"},
                                                        {"loss 1% ecn", "not supported"},
                                                        {"rate 1mbit 0 48 5", "cell sizes"},
                                                        {"delay 1ms delay 2ms", "given twice"},
                                                        {"limit 0", "every packet"},
                                                        {"delay 1ms distribution normal", "needs a jitter"},
                                                        {"loss state 60 0 0 0 60", "over 100%"},
                                                        {"rate 1e99", "out of range"}})
    EXPECT_THAT(netem_refusal(words), AllOf(HasSubstr("--up"), HasSubstr(cause))) << words;
}

TEST(NetemWords, AtRandomAreRefusedOrRunAlikeOnBothClocks) {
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

TEST(Netem, LosesWhatNetemLoses) {
  EXPECT_NEAR(share_lost("loss 5%"), 0.05, 0.002);
  // Bad for 1/11 of the time.
  EXPECT_NEAR(share_lost("loss gemodel 1% 10% 70% 0.1%"), 0.064545, 0.004);
  // States 1 to 4 in the ratio 1 : 0.1 : 0.25 : 0.02.
  EXPECT_NEAR(share_lost("loss state 10% 40% 20% 50% 2%"), 0.27 / 1.37, 0.005);
  EXPECT_NEAR(share_lost("loss 5% 25%"), 0.002, 0.0008);
  EXPECT_THAT(netem_of("loss 5% 25%").warnings,
              ElementsAre(AllOf(testing::ContainsRegex("about 0.(1[5-9]|2[0-5])%"), HasSubstr("gemodel"))));
}

TEST(Netem, LimitCountsTheQueueAloneAndDelayCostsNoThroughput) {
  EXPECT_EQ(through_netem("limit 10 delay 5s rate 1mbit", "1ms", 3000).result.total().delivered(), 3000U);
  const TracedRun burst = through_netem("limit 10 rate 1kbit", "1us", 100);
  EXPECT_EQ(burst.result.total().delivered(), 10U);
  EXPECT_EQ(burst.result.total().dropped().queue_full(), 90U);
  EXPECT_EQ(through_netem("rate 1kbit", "1us", 1500).result.total().delivered(), 1000U);
}

TEST(Netem, LosesBeforeTheQueueAndGivesSmallPacketsTheirRate) {
  const TracedRun run = through_netem("rate 8mbit 3 loss 50%", "1ns", 200, "1B");
  const auto last = std::ranges::max(run.rows, {}, &TraceRow::due);
  // Four bytes take 4 µs, and a lost packet takes none.
  EXPECT_NEAR(static_cast<double>(last.due), 4000.0 * static_cast<double>(run.result.total().delivered()), 20);
}

TEST(Netem, JitterHasItsSpreadAndCorrelation) {
  for (const auto& [words, deviation, correlation] :
       std::vector<std::tuple<std::string, double, double>>{{"", 10 / std::sqrt(3), 0},
                                                            {"25%", 10 / std::sqrt(3), 0.25},
                                                            {"distribution normal", 10, 0},
                                                            {"distribution pareto", 10, 0},
                                                            {"distribution paretonormal", 10, 0}}) {
    const std::vector<double> delays = delays_of(through_netem("delay 100ms 10ms " + words, "1ms", 20'000));
    EXPECT_NEAR(std::reduce(delays.begin(), delays.end()) / 20'000, 100, 0.3) << words;
    EXPECT_NEAR(std::sqrt(covariance_at(delays, 100, 0)), deviation, 0.4) << words;
    EXPECT_NEAR(covariance_at(delays, 100, 1) / covariance_at(delays, 100, 0), correlation, 0.03) << words;
  }
  EXPECT_FALSE(std::ranges::is_sorted(through_netem("delay 100ms 10ms", "1ms", 100).rows, {}, &TraceRow::sequence));
  EXPECT_TRUE(
      std::ranges::is_sorted(through_netem("delay 100ms 10ms rate 1gbit", "1ms", 100).rows, {}, &TraceRow::sequence));
}

TEST(Netem, ReordersEveryGapthPacket) {
  EXPECT_THAT(delays_of(through_netem("delay 10ms reorder 100% gap 3", "1ms", 7)),
              ElementsAre(10, 10, 0, 10, 10, 0, 10));
}

TEST(Netem, ItsSeedCoversEveryDraw) {
  const auto fates = [](const std::string& seed, const std::string& scenario_seed) {
    const std::string link = "netem: delay 5ms 2ms loss 9% reorder 9% corrupt 9% duplicate 9% seed " + seed;
    std::vector<int64_t> times;
    for (const TraceRow& row :
         run_traced(load(one_link("arrivals: 1ms, crc: CRC-32", link), {"packets=300", "seed=" + scenario_seed})).rows)
      times.push_back(row.due);
    return times;
  };
  EXPECT_EQ(fates("7", "1"), fates("7", "2"));
  EXPECT_NE(fates("7", "1"), fates("8", "1"));
}

TEST(Netem, NeverOverridesAKeyInSilence) {
  EXPECT_THAT(load(one_link("arrivals: 1ms", "bandwidth: 1Mbit, netem: rate 2mbit")).warnings,
              ElementsAre(HasSubstr("'bandwidth' has no effect")));
  EXPECT_THAT(refusal(one_link("arrivals: 1ms", "processing: 1s, netem: delay 9ms 1ms rate 2mbit")),
              HasSubstr("'processing'"));
}

TEST(Netem, PlainWordsKeepTheirTheory) {
  const std::string sender = "arrivals: {poisson: 500/s}, size: {exponential: 125B}";
  EXPECT_TRUE(
      both_give(simulate(one_link(sender, "netem: rate 1mbit delay 3ms"), {"packets=1e5"}).total().delay(), 5e-3));
  EXPECT_EQ(simulate(one_link(sender, "netem: rate 1mbit corrupt 5%")).verdict(), "no_model");
}

}  // namespace
}  // namespace linklab
