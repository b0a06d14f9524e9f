#include "model/model.h"
#include "net/real_time_driver.h"
#include "support/support.h"

namespace linklab {
namespace {

using namespace std::chrono_literals;

// A model on the real clock that a test can step and interfere with.
struct RealClockRig {
  explicit RealClockRig(const Settings& settings, const SocketOptions& options = {})
      : scenario(load("mm1", settings)),
        meters(scenario.stations(), 1, 0, true),
        model(scenario, meters),
        driver(model.network(), options) {}

  void run_until(Time end) {
    while (driver.now() < end) driver.step(end);
  }

  void send_from_outside(NodeId node, const std::string& datagram, int times) const {
    const Descriptor outsider(socket(AF_INET, SOCK_DGRAM, 0));
    const Endpoint& to = driver.sockets().address_of(node);
    for (int i = 0; i < times; ++i) sendto(outsider.get(), datagram.data(), datagram.size(), 0, to.get(), to.length);
  }

  Scenario scenario;
  RunMeters meters;
  Model model;
  RealTimeDriver driver;
};

// It reads a clock of its own, which starts just before the driver's, so it does not rely on what the driver reports.
TEST(RealClock, DeliversNoPacketBeforeItsTime) {
  struct Stopwatch final : PacketObserver {
    void born(const Packet& /*packet*/) override {}
    void settled(const Packet& /*packet*/, Time now, std::optional<DropReason> /*reason*/) override {
      lateness.push_back(clock.now() - now);
    }
    WallClock clock;
    std::vector<Time> lateness;
  } stopwatch;
  RealClockRig rig({"packets=200", "line.propagation=50ms"});
  rig.meters.watch(stopwatch);
  rig.run_until(1s);
  EXPECT_THAT(stopwatch.lateness, AllOf(testing::SizeIs(200), testing::Each(testing::Gt(0ns))));
}

TEST(RealClock, CountsAndIgnoresDatagramsFromOtherPrograms) {
  RealClockRig rig({"packets=20"});
  Packet forged;
  std::string of_another_run(kLargestDatagram, '\0');
  of_another_run.resize(EnvelopeCodec(1234).encode({Time(77), &forged, 0, 1}, 5, of_another_run.data()));
  for (NodeId node = 0; node < 3; ++node) {
    for (const std::string& datagram : {std::string(), std::string("\xff\xff hello"), of_another_run})
      rig.send_from_outside(node, datagram, 2);
  }
  rig.run_until(200ms);
  EXPECT_EQ(rig.driver.host_counts().strangers, 18U);
  EXPECT_EQ(rig.meters.total().counts.delivered, 20U);
}

TEST(RealClock, CountsWhatTheHostDropsAsSuch) {
  RealClockRig rig({"packets=50", "source.arrivals=1us"}, {.receive_buffer = 1});
  rig.send_from_outside(1, "x", 100);
  rig.run_until(200ms);
  const FlowCounts& counts = rig.meters.total().counts;
  EXPECT_GT(rig.driver.host_counts().drops, 0U);
  EXPECT_EQ(counts.dropped[static_cast<size_t>(DropReason::kHost)], rig.driver.host_counts().drops);
  EXPECT_EQ(counts.delivered + rig.driver.host_counts().drops, 50U);
}

TEST(RealClock, DeliversWholeBurstsWithOrWithoutOffloadsAndBuffers) {
  for (const SocketOptions& options :
       {SocketOptions{}, SocketOptions{.offload = false}, SocketOptions{.receive_buffer = 1}}) {
    RealClockRig rig(
        {"packets=3000", "source.count=3000", "source.arrivals=1ms", "source.size=1000B", "line.bandwidth="}, options);
    rig.run_until(2ms);
    EXPECT_EQ(rig.meters.total().counts.delivered, 3000U);
  }
}

TEST(RealClock, AgreesWithTheVirtualClockWhenOffloadsPadUnequalSizes) {
  expect_clocks_agree("mm1", {"packets=20000", "line.bandwidth=2Gbit/s", "load=0.5", "line.propagation=1ms"});
}

TEST(RealClock, EndsAsDistortedAtARateThatNoHostCanHold) {
  const Scenario scenario =
      load("mm1", {"source.arrivals.poisson=5e8/s", "line.bandwidth=2000Gbit/s", "duration=200ms"});
  const result::Result result = run_scenario(scenario, {.clock = Clock::kReal});
  EXPECT_EQ(result.verdict(), "distorted");
  EXPECT_THAT(result.message(), HasSubstr("Keep the rate under"));
  EXPECT_FALSE(result.complete());
}

// Changes the bytes of each attempt on its way to the channel, and notes the bytes that reach the receiver.
struct TamperingTransport final : Transport {
  void carry(std::span<Hop> hops) override {
    for (const Hop& hop : hops) {
      if (hop.packet->channel == ChannelState::kAttempt) hop.packet->payload = "through the channel";
      if (hop.to == 2) received.push_back(hop.packet->payload);
    }
  }
  std::vector<std::string> received;
};

TEST(ContentionLinks, ForwardWhatCameThroughTheChannelAndNotTheStationsCopy) {
  const Scenario scenario = load(one_link("arrivals: 1s", "bandwidth: 1Mbit/s, access: aloha"), {"packets=2"});
  RunMeters meters(scenario.stations(), 1, 0, false);
  Model model(scenario, meters);
  TamperingTransport transport;
  Engine engine(model.network(), &transport);
  while (engine.next_due() != kNever) engine.advance_until(kLongestTime);
  EXPECT_THAT(transport.received, ElementsAre("through the channel", "through the channel"));
}

}  // namespace
}  // namespace linklab
