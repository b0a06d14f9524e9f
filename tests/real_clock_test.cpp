#include <unistd.h>

#include <fstream>

#include "core/text/text.h"
#include "model/model.h"
#include "net/real_driver.h"
#include "support.h"

namespace linklab {
namespace {

using namespace std::chrono_literals;

// A model on the real clock that a test can step and meddle with.
struct RealRig {
  explicit RealRig(const Settings& settings, SocketOptions options = {})
      : scenario(load("mm1", settings)),
        meters(scenario.stations(), 1, 0, true),
        model(scenario, meters),
        driver(model.network(), options) {}

  void run_until(Time end) {
    while (driver.now() < end) driver.step(end);
  }

  void send_as_stranger(NodeId node, const std::string& datagram, int times) const {
    const int stranger = socket(AF_INET, SOCK_DGRAM, 0);
    const sockaddr_in& to = driver.transport().address_of(node);
    for (int i = 0; i < times; ++i)
      sendto(stranger, datagram.data(), datagram.size(), 0, reinterpret_cast<const sockaddr*>(&to), sizeof to);
    close(stranger);
  }

  Scenario scenario;
  RunMeters meters;
  Model model;
  RealDriver driver;
};

uint64_t datagrams_sent_by_kernel() {
  std::ifstream lines("/proc/net/snmp");
  std::string last;
  for (std::string line; std::getline(lines, line);) last = line.starts_with("Udp:") ? line : last;
  return std::stoull(split(last, ' ').at(4));
}

std::string datagram_of(uint64_t run, Packet& packet) {
  std::string datagram(kLargestDatagram, '\0');
  datagram.resize(EnvelopeCodec(run).encode({Time(77), &packet, 0, 1}, 5, datagram.data()));
  return datagram;
}

TEST(Envelopes, CarryTheHeaderAndRealBytes) {
  Random random(1, "test", "envelopes");
  EnvelopeCodec codec(9);
  for (int i = 0; i < 200; ++i) {
    Packet sent;
    sent.born = Time(random.bits() / 4);
    sent.parts.queueing = Time(random.bits() / 4);
    sent.size = bytes(i == 0 ? 1e6 : 3000 * random.uniform());
    sent.sequence = random.bits();
    const std::string datagram = datagram_of(9, sent);
    ASSERT_EQ(codec.open(datagram), 5U);
    Packet read;
    EXPECT_EQ(codec.read(read), Time(77));
    EXPECT_EQ(std::tie(read.born, read.parts.queueing, read.size, read.sequence, read.payload),
              std::tie(sent.born, sent.parts.queueing, sent.size, sent.sequence, sent.payload));
    EXPECT_LE(datagram.size(), kLargestDatagram);
    EXPECT_EQ(read.payload.size(), i == 0 ? kLargestDatagram - 160 : std::ceil(in_bytes(sent.size)));
  }
}

TEST(RealClock, EveryHopIsADatagramThatTheKernelCounts) {
  const uint64_t before = datagrams_sent_by_kernel();
  const result::Result result = run_scenario(load("mm1", {"packets=300"}), {.clock = Clock::kReal, .offload = false});
  EXPECT_EQ(result.fidelity().datagrams(), 600U);
  // Other programs may add to the kernel's count.
  EXPECT_GE(datagrams_sent_by_kernel() - before, 600U);
  EXPECT_GT(result.total().delay().measured(), result.total().model_delay().measured());
}

TEST(RealClock, StrangersAreCountedAndIgnored) {
  RealRig rig({"packets=20"});
  Packet forged;
  for (NodeId node = 0; node < 3; ++node) {
    for (const std::string& datagram : {std::string(), std::string("\xff\xff hello"), datagram_of(1234, forged)})
      rig.send_as_stranger(node, datagram, 2);
  }
  rig.run_until(200ms);
  EXPECT_EQ(rig.driver.host_counts().strangers, 18U);
  EXPECT_EQ(rig.meters.total().counts.delivered, 20U);
}

TEST(RealClock, WhatTheHostDropsIsCountedAsSuch) {
  RealRig rig({"packets=50", "source.arrivals=1us"}, {.receive_buffer = 1});
  rig.send_as_stranger(1, "x", 100);
  rig.run_until(200ms);
  const FlowCounts& counts = rig.meters.total().counts;
  EXPECT_GT(rig.driver.host_counts().drops, 0U);
  EXPECT_EQ(counts.dropped[static_cast<size_t>(DropReason::kHost)], rig.driver.host_counts().drops);
  EXPECT_EQ(counts.delivered + rig.driver.host_counts().drops, 50U);
}

TEST(RealClock, BurstsArriveWholeWithOrWithoutOffloadsAndBuffers) {
  for (const SocketOptions options :
       {SocketOptions{}, SocketOptions{.offload = false}, SocketOptions{.receive_buffer = 1}}) {
    RealRig rig({"packets=3000", "source.count=3000", "source.arrivals=1ms", "source.size=1000B", "line.bandwidth="},
                options);
    rig.run_until(2ms);
    EXPECT_EQ(rig.meters.total().counts.delivered, 3000U);
  }
}

TEST(RealClock, ARateThatNoHostCanHoldEndsAsDistorted) {
  const Scenario scenario =
      load("mm1", {"source.arrivals.poisson=5e8/s", "line.bandwidth=2000Gbit/s", "duration=200ms"});
  const result::Result result = run_scenario(scenario, {.clock = Clock::kReal});
  EXPECT_EQ(result.verdict(), "distorted");
  EXPECT_THAT(result.message(), HasSubstr("Keep the rate under"));
  EXPECT_FALSE(result.complete());
}

}  // namespace
}  // namespace linklab
