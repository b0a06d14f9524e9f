#include <fmt/format.h>

#include <cmath>
#include <map>

#include "support.h"

namespace linklab {
namespace {

std::string noisy(const std::string& sender, const std::string& link) {
  return one_link("arrivals: {poisson: 100/s}" + (sender.empty() ? "" : ", " + sender), link);
}

TEST(Impairments, EveryFormOfLossHasItsRateAndBurstLength) {
  const auto link_with = [](const std::string& loss) {
    return simulate(noisy("", "loss: " + loss), {"packets=1e6"}).links(0);
  };
  EXPECT_TRUE(both_give(link_with("20%").burst_length(), 1.25, 0.01));
  const result::Link bursty = link_with("{mean: 5%, burst: 4}");
  EXPECT_TRUE(both_give(bursty.loss(), 0.05));
  EXPECT_TRUE(both_give(bursty.burst_length(), 4));
  const result::Link chain = link_with("{gilbert_elliott: {p: 1%, r: 0.1, loss_bad: 70%, loss_good: 0.1%}}");
  EXPECT_TRUE(both_give(chain.loss(), (0.01 * 0.7 + 0.1 * 0.001) / 0.11));
  EXPECT_EQ(chain.burst_length().verdict(), "agrees");
  EXPECT_EQ(simulate(noisy("", "loss: 100%"), {"packets=5000"}).total().dropped().loss(), 5000U);
}

TEST(Impairments, APacketIsDroppedOnlyWithItsLastCopy) {
  const result::Flow total = simulate(R"(
packets: 1e5
senders: [{name: s, arrivals: 1ms, to: a}]
links: [{name: a, duplicate: 100%, to: b}, {name: b, loss: 50%, to: sink}]
receivers: [{name: sink}])")
                                 .total();
  EXPECT_TRUE(is_near(static_cast<double>(total.dropped().loss()), 25'000, 0.03));
  EXPECT_TRUE(is_near(static_cast<double>(total.duplicates()), 25'000, 0.03));
  EXPECT_EQ(total.in_flight(), 0U);
}

TEST(Checks, CrcBitsAddToTheLengthAndDamagedFramesAreDropped) {
  const result::Result result =
      simulate(noisy("size: 1496B, crc: crc-32", "bandwidth: 2Mbit/s, bit_error_rate: 1e-5"), {"packets=1e5"});
  EXPECT_TRUE(both_give(result.total().transmission(), 0.006, 1e-9));
  EXPECT_TRUE(both_give(result.total().loss(), 1 - std::pow(1 - 1e-5, 12'000)));
  EXPECT_TRUE(both_give(result.links(0).bit_error_rate(), 1e-5));
  EXPECT_EQ(result.total().undetected().measured(), 0);
  EXPECT_TRUE(is_near(result.total().undetected().high(), 3e-5, 0.02));
  EXPECT_TRUE(result.total().undetected().approximate());
}

TEST(Checks, UndetectedErrorsAreCounted) {
  const result::Flow weak = simulate("weak-crc", {"packets=1e6"}).total();
  EXPECT_TRUE(both_give(weak.corrupted(), 1 - std::pow(0.95, 56), 0.002));
  EXPECT_TRUE(both_give(weak.undetected(), 0.0016189169, 0.08));
  const result::Flow unchecked = simulate("weak-crc", {"packets=1e5", "source.crc="}).total();
  EXPECT_TRUE(both_give(unchecked.undetected(), 1 - std::pow(0.95, 48), 0.01));
  EXPECT_TRUE(both_give(unchecked.goodput(), 480'000 * std::pow(0.95, 48), 0.05));
  // One check bit is parity, which misses the even patterns.
  const result::Flow parity = simulate("weak-crc", {"packets=1e5", "source.crc={width: 1, poly: 0x1}"}).total();
  EXPECT_TRUE(both_give(parity.undetected(), (1 + std::pow(0.9, 49)) / 2 - std::pow(0.95, 49)));
}

TEST(Checks, CodesCorrectAsTheoryHasIt) {
  const result::Flow hamming =
      simulate(noisy("size: 4B, fec: {hamming: {n: 7, k: 4}}", "bit_error_rate: 0.01"), {"packets=5e5"}).total();
  const double all_blocks_right = std::pow(std::pow(0.99, 7) + 7 * 0.01 * std::pow(0.99, 6), 8);
  EXPECT_TRUE(both_give(hamming.undetected(), 1 - all_blocks_right, 0.04));
  EXPECT_TRUE(both_give(hamming.corrected(), all_blocks_right - std::pow(0.99, 56)));
  const result::Flow reed =
      simulate(noisy("size: 223B, fec: {reed_solomon: {n: 255, k: 223}}", "bit_error_rate: 0.006"), {"packets=1e4"})
          .total();
  EXPECT_TRUE(both_give(reed.loss(), 0.095314551, 0.1));
  EXPECT_EQ(reed.dropped().corrupt(), reed.sent() - reed.delivered());
}

TEST(Checks, MistakesAreRefused) {
  EXPECT_THAT(refusal("weak-crc", {"source.crc=CRC-16"}), HasSubstr("CRC-16/ARC"));
  EXPECT_THAT(refusal("weak-crc", {"source.crc={width: 8, poly: 0x107}"}), HasSubstr("top term"));
  EXPECT_THAT(refusal("weak-crc", {"source.size=100kB"}), HasSubstr("do not fit"));
  EXPECT_THAT(refusal("weak-crc", {"line.loss=5"}), HasSubstr("write 5%"));
  EXPECT_THAT(refusal("weak-crc", {"line.loss={mean: 90%, burst: 1}"}), HasSubstr("cannot add up"));
  EXPECT_THAT(refusal("mm1", {"source.arrivals=saturated"}), HasSubstr("Add 'arq'"));
  EXPECT_THAT(refusal("arq", {"load=0.5"}), HasSubstr("no rate"));
  EXPECT_THAT(refusal("arq", {"source.arq.ack_route=[sink]"}), HasSubstr("not a link"));
}

// A frame takes 1 ms, the round trip 21 ms, and 5% of frames are lost.
TEST(Arq, ThroughputFollowsTheTextbook) {
  const auto throughput = [](const std::string& protocol, Settings settings = {}) {
    settings.insert(settings.end(), {"duration=400s", "source.arq.protocol=" + protocol});
    return simulate("arq", settings).total().throughput();
  };
  EXPECT_TRUE(both_give(throughput("stop_and_wait"), 1000 / (21 + 22.5 / 19), 0.01));
  EXPECT_TRUE(both_give(throughput("go_back_n"), 1000 / (1 + 23.0 / 19), 0.02));
  EXPECT_TRUE(both_give(throughput("selective_repeat"), 950, 0.002));
  EXPECT_TRUE(both_give(throughput("selective_repeat", {"back.loss=4%"}), 950 * 0.96, 0.002));
  EXPECT_TRUE(both_give(throughput("go_back_n", {"line.loss=0", "source.arq.window=7"}), 7000.0 / 21, 0.001));
  EXPECT_TRUE(throughput("selective_repeat", {"source.arq.window=30"}).approximate());
  EXPECT_THAT(simulate("arq", {"source.arq.timeout=5ms"}).message(), HasSubstr("no longer than the round trip"));
}

TEST(Arq, StopAndWaitIsAQueueThatCanBeOverloaded) {
  const Settings settings = {"source.arq.protocol=stop_and_wait", "back.bit_error_rate=1e-3", "packets=1e5",
                             "source.arrivals={poisson: 20/s}"};
  EXPECT_EQ(simulate("arq", settings).total().delay().verdict(), "agrees");
  EXPECT_EQ(simulate("arq", {settings[0], "source.arrivals={poisson: 50/s}"}).verdict(), "unstable");
}

Settings random_arq(Random& random) {
  Settings settings = {fmt::format("seed={}", random.below(1'000'000)),
                       "packets=200",
                       "line.bandwidth=100Mbit/s",
                       "source.crc=CRC-32",
                       "source.arq.protocol=" + pick(random, {"stop_and_wait", "go_back_n", "selective_repeat"}),
                       "source.arq.window=" + pick(random, {"1", "3", "50"}),
                       "source.arq.timeout=" + pick(random, {"30us", "120us", "400us"}),
                       "source.arrivals=" + pick(random, {"saturated", "{poisson: 5000/s}", "100us"}),
                       "source.size=" + pick(random, {"250B", "{exponential: 100B}"})};
  // Several stations that all resend at the link's full pace would swamp it for good.
  if (random.chance(0.3))
    settings.insert(settings.end(), {"source.count=3", "source.arq.window=3", "source.arq.timeout=1ms"});
  for (const std::string link : {"line.", "back."}) {
    settings.insert(
        settings.end(),
        {link + "loss=" + pick(random, {"0", "20%", "{mean: 20%, burst: 5}"}),
         link + "bit_error_rate=" + pick(random, {"0", "2e-4"}), link + "duplicate=" + pick(random, {"0", "30%"}),
         link + "propagation=" + pick(random, {"50us", "{exponential: 50us}"}), link + "reorder=true"});
  }
  return settings;
}

TEST(Arq, DeliversEveryPacketOnceAndInOrderWhateverTheLinksDo) {
  Random random(1, "test", "arq");
  for (int i = 0; i < rounds(300); ++i) {
    const Settings settings = random_arq(random);
    SCOPED_TRACE(fmt::format("{}", fmt::join(settings, " ")));
    TracedRun run = run_traced(load("arq", settings));
    ASSERT_EQ(run.result.total().delivered(), 200U);
    ASSERT_EQ(run.result.total().undetected().measured(), 0);
    std::ranges::sort(run.rows, {}, &TraceRow::sequence);
    std::map<int, int64_t> last_due;
    for (int sequence = 0; sequence < 200; ++sequence) {
      const TraceRow& row = run.rows.at(sequence);
      ASSERT_EQ(std::tie(row.sequence, row.outcome), std::tuple(sequence, "delivered"));
      ASSERT_GE(row.due, std::exchange(last_due[row.station], row.due));
    }
  }
}

TEST(Arq, BothClocksAgree) {
  Random random(2, "test", "arq");
  for (int i = 0; i < 30; ++i) expect_clocks_agree("arq", random_arq(random));
  expect_clocks_agree("coding", {"duration=200ms", "line.bit_error_rate=4e-3"});
  expect_clocks_agree("weak-crc", {"duration=100ms"});
}

TEST(Arq, CodingBeatsResendingOnlyOnANoisyLine) {
  const std::string command = "linklab compare coding resending --clock virtual --json";
  EXPECT_EQ(json_at(shell(command).out, "winner"), "coding");
  EXPECT_EQ(json_at(shell(command + " --set line.bit_error_rate=1e-6").out, "winner"), "resending");
}

}  // namespace
}  // namespace linklab
