#include "model/queue/pie.h"
#include "unit/model/link_rig.h"

namespace linklab {
namespace {

// Cases worked by hand from each RFC. A byte takes one millisecond.

LinkRig& feed_burst(LinkRig& rig, int packets, double size_bytes, uint32_t station = 0) {
  for (int i = 0; i < packets; ++i) rig.feed(0, size_bytes, 0, station);
  return rig;
}

// The times are those of CodelQueue.DropsAtTheTimesOfTheControlLaw, but no packet is taken out of the queue.
TEST(CodelQueue, MarksWhereItWouldDrop) {
  LinkRig rig("discipline: codel, target: 500ms, interval: 10s, ecn: true");
  EXPECT_THAT(feed_burst(rig.allow_marks(), 33, 1000).events_with("marked"),
              ElementsAre("11 leaves marked at 12000", "21 leaves marked at 22000", "29 leaves marked at 30000"));
  EXPECT_THAT(rig.events_with("aqm"), ElementsAre());
}

TEST(CodelQueue, MarksOnlyIfBothTheLinkAndThePacketAllowIt) {
  LinkRig plain_packets("discipline: codel, target: 500ms, interval: 10s, ecn: true");
  EXPECT_THAT(feed_burst(plain_packets, 15, 1000).events_with("aqm"), ElementsAre("11 aqm at 11000"));
  LinkRig plain_link("discipline: codel, target: 500ms, interval: 10s");
  EXPECT_THAT(feed_burst(plain_link.allow_marks(), 15, 1000).events_with("aqm"), ElementsAre("11 aqm at 11000"));
}

// Station 0 has used its quantum and is an old flow, so station 1's packet goes next.
TEST(FqCodelQueue, ANewFlowGoesFirst) {
  LinkRig rig("discipline: fq_codel, quantum: 10B, target: 1h");
  EXPECT_THAT(feed_burst(rig, 4, 10).feed(15, 2, 0, 1).events(),
              ElementsAre("0 leaves at 10", "1 leaves at 20", "4 leaves at 22", "2 leaves at 32", "3 leaves at 42"));
}

// A flow may send while it has any credit left, so station 1's 20 bytes leave it in debt for one round.
TEST(FqCodelQueue, SharesByBytes) {
  LinkRig rig("discipline: fq_codel, quantum: 10B, target: 1h");
  EXPECT_THAT(feed_burst(feed_burst(rig, 4, 10), 2, 20, 1).events(),
              ElementsAre("0 leaves at 10", "4 leaves at 30", "1 leaves at 40", "2 leaves at 50", "5 leaves at 70",
                          "3 leaves at 80"));
}

// RFC 8290, section 4.1: half of the longest queue is dropped, from its head.
TEST(FqCodelQueue, AnOverflowHalvesTheLongestQueue) {
  LinkRig rig("discipline: fq_codel, buffer: 4, target: 1h");
  EXPECT_THAT(feed_burst(rig, 5, 10).feed(1, 10, 0, 1).events_with("queue_full"),
              ElementsAre("1 queue_full at 1", "2 queue_full at 1"));
}

TEST(FqCodelQueue, DropsOnlyFromTheFlowThatBuildsAQueue) {
  LinkRig rig("discipline: fq_codel, target: 1500ms, interval: 10s");
  feed_burst(rig, 20, 1000);
  for (int i = 1; i < 6; ++i) rig.feed(3500 * i, 1, 0, 1);
  const LinkRig::Events drops = rig.events_with("aqm");
  ASSERT_EQ(drops.size(), 1U);
  EXPECT_EQ(drops[0], "12 aqm at 12003");
}

TEST(FqCodelQueue, FlowsShareAQueueOnceTheQueuesRunOut) {
  LinkRig rig("discipline: fq_codel, flows: 1, quantum: 10B, target: 1h");
  EXPECT_THAT(feed_burst(rig, 3, 10).feed(1, 2, 0, 1).events().back(), "3 leaves at 32");
}

// With a weight of 1/2, arrivals that find 0, 1, 2, 3 and 4 waiting make averages of 0, 0.5, 1.25, 2.125 and 3.06.
// After the drop, the next finds 4 again.
TEST(RedQueue, DropsEveryArrivalOnceTheAveragePassesTheMaximum) {
  LinkRig rig("discipline: red, queue_weight: 0.5, min_threshold: 2.9, max_threshold: 3, max_probability: 0");
  EXPECT_THAT(feed_burst(rig, 7, 10).events_with("aqm"), ElementsAre("5 aqm at 0", "6 aqm at 0"));
}

// The average is 3.06 when the link falls idle at 50 ms. It halves with each packet time of 10 ms.
TEST(RedQueue, TheAverageDecaysWhileTheLinkIsIdle) {
  for (const auto& [at, drops] : {std::pair(50.1, 2U), {51, 1U}}) {
    LinkRig rig("discipline: red, queue_weight: 0.5, min_threshold: 2.9, max_threshold: 3, max_probability: 0");
    EXPECT_EQ(feed_burst(rig, 6, 10).feed(at, 10).events_with("aqm").size(), drops) << at;
  }
}

// Ten packets always wait, so the base probability is 5%. The gaps between marks are then uniform from 1 to 19 packets,
// with a mean of 10 (Floyd and Jacobson, section 7).
TEST(RedQueue, SpreadsItsMarksEvenly) {
  LinkRig rig("discipline: red, queue_weight: 1, ecn: true");
  feed_burst(rig.allow_marks(), 12, 10);
  for (int i = 0; i < 20'000; ++i) rig.feed(15 + 10 * i, 10);
  const LinkRig::Events marks = rig.events_with("marked");
  EXPECT_NEAR(static_cast<double>(marks.size()), 2000, 100);
  int longest_gap = 0;
  for (size_t i = 2; i < marks.size(); ++i)
    longest_gap = std::max(longest_gap, std::stoi(marks[i]) - std::stoi(marks[i - 1]));
  EXPECT_EQ(longest_gap, 19);
}

// Drives PIE directly, so that its probability can be read.
struct PieRig {
  explicit PieRig(const std::string& keys)
      : scenario(load(one_link("arrivals: 1s", "bandwidth: 1Mbit/s, discipline: pie" + keys))) {}

  void arrive(int millis) {
    Packet& packet = packets.emplace_back();
    packet.entered = LinkRig::millis(millis);
    pie.arrive(packet, false, packet.entered);
  }

  Scenario scenario;
  int drops = 0;
  Pie pie{{scenario, scenario.links[0].queueing, true, Random(1, "", ""),
           [this](Packet&, DropReason, bool, Time) { ++drops; }}};
  std::deque<Packet> packets;
};

// RFC 8033, section 4.2. The delay is 35 ms from the update at 45 ms on. That update adds (0.125 × 0.02 + 1.25 × 0.035)
// / 2048, and the next, with the probability now above 1e-5, adds 0.125 × 0.02 / 128.
TEST(PieQueue, UpdatesItsProbabilityAsTheRfcSays) {
  PieRig rig("");
  rig.arrive(0);
  rig.arrive(0);
  rig.pie.depart(LinkRig::millis(35));
  rig.arrive(45);
  EXPECT_TRUE(is_near(rig.pie.drop_probability(), 0.04625 / 2048));
  rig.arrive(60);
  EXPECT_TRUE(is_near(rig.pie.drop_probability(), 0.04625 / 2048 + 0.0025 / 128));
}

// Section 4.4. The allowance was last refilled at time 0, and runs out with the tenth update.
TEST(PieQueue, LetsABurstPassForItsAllowance) {
  PieRig rig(", alpha: 1000, beta: 1000, target: 1ms");
  for (int i = 0; i < 10; ++i) rig.arrive(0);
  rig.pie.depart(LinkRig::millis(10));
  for (int i = 0; i < 100; ++i) rig.arrive(149);
  EXPECT_EQ(rig.drops, 0);
  for (int i = 0; i < 100; ++i) rig.arrive(150);
  EXPECT_GT(rig.drops, 50);
}

// The bucket holds 20 bytes and gains one in each millisecond.
TEST(Shaper, LetsABurstPassAndThenKeepsItsRate) {
  LinkRig rig("shape: {rate: 8kbit/s, burst: 20B}", "propagation: 0s");
  EXPECT_THAT(feed_burst(rig, 4, 10).feed(100, 10).feed(100, 15).feed(101, 21).events(),
              ElementsAre("0 leaves at 0", "1 leaves at 0", "2 leaves at 10", "3 leaves at 20", "4 leaves at 100",
                          "6 oversize at 101", "5 leaves at 105"));
}

TEST(Shaper, APacketThatWaitsForTokensTakesItsPlaceInTheBuffer) {
  LinkRig rig("shape: {rate: 8kbit/s, burst: 10B}, buffer: 1", "bandwidth: 80kbit/s");
  EXPECT_THAT(rig.feed(0, 10).feed(2, 10).feed(3, 10).events(),
              ElementsAre("0 leaves at 1", "2 queue_full at 3", "1 leaves at 11"));
}

TEST(Policer, DropsWhatLacksTokensAndChargesNothingForIt) {
  LinkRig rig("police: {rate: 8kbit/s, burst: 20B}", "propagation: 0s");
  EXPECT_THAT(rig.feed(0, 15).feed(1, 10).feed(2, 7).feed(11, 10).feed(12, 10).events(),
              ElementsAre("0 leaves at 0", "1 policed at 1", "2 leaves at 2", "3 policed at 11", "4 leaves at 12"));
}

// htb sends whenever it is not in debt.
TEST(Shaper, HtbLetsALargePacketGoOnCredit) {
  LinkRig rig("netem: htb rate 8kbit burst 10b", "propagation: 0s");
  EXPECT_THAT(feed_burst(rig, 3, 30).events(), ElementsAre("0 leaves at 0", "1 leaves at 20", "2 leaves at 50"));
}

TEST(NetemSlots, ReleasePacketsTogetherUpToTheirLimit) {
  LinkRig rig("netem: slot 10ms packets 2", "propagation: 0s");
  EXPECT_THAT(rig.feed(1, 10).feed(4, 10).feed(5, 10).feed(50, 10).events(),
              ElementsAre("0 leaves at 11", "1 leaves at 11", "2 leaves at 21", "3 leaves at 60"));
}

TEST(NetemEcn, MarksWhatItWouldLose) {
  LinkRig rig("netem: loss 100% ecn");
  EXPECT_THAT(rig.feed(0, 10).allow_marks().feed(1, 10).events(), ElementsAre("0 loss at 0", "1 leaves marked at 11"));
}

}  // namespace
}  // namespace linklab
