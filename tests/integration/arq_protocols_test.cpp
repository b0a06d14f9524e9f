#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cstdint>
#include <map>
#include <string>
#include <tuple>
#include <utility>

#include "core/random/random.h"
#include "support/support.h"

namespace linklab {
namespace {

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

// A frame takes 1 ms, the round trip 21 ms, and 5% of frames are lost.
TEST(ArqProtocols, ThroughputFollowsTheTextbook) {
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

TEST(ArqProtocols, StopAndWaitIsAQueueThatCanBeOverloaded) {
  const Settings settings = {"source.arq.protocol=stop_and_wait", "back.bit_error_rate=1e-3", "packets=1e5",
                             "source.arrivals={poisson: 20/s}"};
  EXPECT_EQ(simulate("arq", settings).total().delay().verdict(), "agrees");
  EXPECT_EQ(simulate("arq", {settings[0], "source.arrivals={poisson: 50/s}"}).verdict(), "unstable");
}

TEST(ArqProtocols, DeliversEveryPacketOnceAndInOrderWhateverTheLinksDo) {
  Random random(1, "test", "arq");
  for (int i = 0; i < rounds(300); ++i) {
    const Settings settings = random_arq(random);
    SCOPED_TRACE(fmt::format("{}", fmt::join(settings, " ")));
    TracedRun run = run_traced(load("arq", settings));
    ASSERT_EQ(run.result.total().delivered(), 200U);
    ASSERT_TRUE(run.result.total().undetected().has_measured());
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

TEST(ArqProtocols, BothClocksAgree) {
  Random random(2, "test", "arq");
  for (int i = 0; i < 30; ++i) expect_clocks_agree("arq", random_arq(random));
  expect_clocks_agree("coding", {"duration=200ms", "line.bit_error_rate=4e-3"});
  expect_clocks_agree("weak-crc", {"duration=100ms"});
}

// A CRC of 3 bits accepts one in eight acknowledgements whose bits are all random. A flag would reject them all.
TEST(Arq, ChecksAcknowledgementsWithTheSendersCrc) {
  const std::string text = R"(
senders: [{name: source, arrivals: saturated, size: 100B, crc: CRC-3/GSM, to: line,
           arq: {protocol: stop_and_wait, timeout: 10ms, ack_size: 20B, ack_route: [back]}}]
links:
  - {name: line, bandwidth: 1Mbit/s, to: sink}
  - {name: back, bandwidth: 1Mbit/s, bit_error_rate: 0.5}
receivers: [{name: sink}])";
  const result::Result run = simulate(text, {"duration=300s"});
  EXPECT_NEAR(static_cast<double>(run.total().retransmissions()) / static_cast<double>(run.total().delivered()), 7,
              0.4);
}

}  // namespace
}  // namespace linklab
