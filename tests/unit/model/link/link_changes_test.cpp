#include "unit/model/link_rig.h"

namespace linklab {
namespace {

// At 8 kbit/s, a byte takes one millisecond.
LinkRig changing(const std::string& keys, const std::string& speed = "bandwidth: 8kbit/s") {
  return LinkRig(keys, speed, true);
}

const Settings kTwiceAsFast = {"bandwidth=16kbit/s"};
const Settings kHalfAsFast = {"bandwidth=4kbit/s"};

TEST(LinkChanges, SendTheRemainingBitsAtTheNewRate) {
  for (const std::string discipline : {"fifo", "lifo", "drr", "codel"}) {
    EXPECT_THAT(changing("discipline: " + discipline).feed(0, 10).feed(0, 10).change(5, kTwiceAsFast).events(),
                ElementsAre("0 leaves at 7.5", "1 leaves at 12.5"));
  }
  EXPECT_THAT(changing("servers: 2").feed(0, 10).feed(2, 10).change(5, kHalfAsFast).events(),
              ElementsAre("0 leaves at 15", "1 leaves at 19"));
  EXPECT_THAT(changing("servers: 1").feed(0, 10).change(4, {"bandwidth="}).events(), ElementsAre("0 leaves at 4"));
  EXPECT_THAT(changing("servers: 1", "service: 10ms").feed(0, 1).change(4, {"service=20ms"}).events(),
              ElementsAre("0 leaves at 16"));
}

TEST(LinkChanges, ReachPacketsThatShareOrHaveLostTheServer) {
  EXPECT_THAT(changing("discipline: processor_sharing").feed(0, 10).feed(0, 10).change(10, kTwiceAsFast).events(),
              ElementsAre("0 leaves at 15", "1 leaves at 15"));
  EXPECT_THAT(
      changing("discipline: preemptive_priority").feed(0, 10, 1).feed(4, 10, 0).change(6, kTwiceAsFast).events(),
      ElementsAre("1 leaves at 10", "0 leaves at 13"));
}

// There are six stations, and the default slot is the 10 ms of one packet.
TEST(LinkChanges, ReachEachStationsShare) {
  EXPECT_THAT(changing("access: fdm").feed(0, 10).feed(0, 10).change(30, kTwiceAsFast).events(),
              ElementsAre("0 leaves at 45", "1 leaves at 75"));
  EXPECT_THAT(changing("access: tdm").feed(0, 10, 0, 1).feed(0, 10, 0, 1).change(15, kTwiceAsFast).events(),
              ElementsAre("0 leaves at 17.5", "1 leaves at 47.5"));
}

TEST(LinkChanges, LeaveASlotThatTheScenarioGivesAsItIs) {
  EXPECT_THAT(changing("access: tdm, slot: 10ms").feed(0, 10, 0, 1).change(15, kHalfAsFast).events(),
              ElementsAre("0 leaves at 75"));
  EXPECT_THAT(changing("access: slotted_aloha, retry: 1, slot: 10ms")
                  .feed(1, 10)
                  .change(15, kTwiceAsFast)
                  .feed(18, 10)
                  .events(),
              ElementsAre("0 leaves at 17.5", "1 leaves at 25"));
}

TEST(LinkChanges, StretchSlotsAndAttemptsUnderContention) {
  for (const std::string access : {"slotted_aloha", "slotted_aloha, retry: 0.5", "tree"}) {
    EXPECT_THAT(changing("access: " + access).feed(1, 10).change(15, kTwiceAsFast).feed(18, 10).events(),
                ElementsAre("0 leaves at 17.5", "1 leaves at 27.5"))
        << access;
  }
  // At the old rate, the first attempt would have ended before the second began.
  EXPECT_THAT(changing("access: aloha, retry: never").feed(0, 10).change(5, kHalfAsFast).feed(12, 10, 0, 1).events(),
              ElementsAre("0 collision at 15", "1 collision at 32"));
  EXPECT_THAT(changing("access: csma, retry: never").feed(0, 10).change(5, kHalfAsFast).feed(12, 10, 0, 1).events(),
              ElementsAre("1 collision at 12", "0 leaves at 15"));
}

TEST(LinkChanges, ToRetryReachTheStationsThatAreBackingOff) {
  LinkRig rig = changing("access: slotted_aloha, retry: 1e-9");
  rig.feed(1, 10).feed(1, 10, 0, 1).change(100, {"retry=0.5"});
  for (const std::string& event : rig.events_with("leaves")) EXPECT_LT(std::stod(event.substr(12)), 1000);
  EXPECT_EQ(rig.events_with("leaves").size(), 2U);
}

TEST(LinkChanges, ToAShorterDelayKeepTheOrderUnlessTheLinkMayReorder) {
  const auto events = [](const std::string& reorder) {
    return changing("propagation: 100ms, reorder: " + reorder)
        .feed(0, 10)
        .change(20, {"propagation=0s"})
        .feed(20, 10)
        .feed(200, 10)
        .events();
  };
  EXPECT_THAT(events("false"), ElementsAre("0 leaves at 110", "1 leaves at 110", "2 leaves at 210"));
  EXPECT_THAT(events("true"), ElementsAre("1 leaves at 30", "0 leaves at 110", "2 leaves at 210"));
}

TEST(LinkChanges, ToASmallerBufferDropOnlyLaterArrivals) {
  EXPECT_THAT(changing("buffer: 5").feed(0, 10).feed(1, 10).feed(2, 10).change(5, {"buffer=1"}).feed(6, 10).events(),
              ElementsAre("3 queue_full at 6", "0 leaves at 10", "1 leaves at 20", "2 leaves at 30"));
}

TEST(LinkChanges, ToAShaperKeepItsTokens) {
  const auto shaped = [](const Settings& keys) {
    return changing("shape: {rate: 8kbit/s, burst: 10B}", "servers: 1")
        .feed(0, 10)
        .feed(0, 10)
        .change(5, keys)
        .events();
  };
  EXPECT_THAT(shaped({"shape.rate=16kbit/s"}), ElementsAre("0 leaves at 0", "1 leaves at 7.5"));
  EXPECT_THAT(shaped({"shape="}), ElementsAre("0 leaves at 0", "1 leaves at 5"));
  EXPECT_THAT(shaped({"shape.burst=5B"}), ElementsAre("0 leaves at 0", "1 oversize at 5"));
}

TEST(LinkChanges, CanAddWhatTheLinkDidNotStartWith) {
  const auto after = [](const Settings& keys) {
    return changing("servers: 1").change(1, keys).feed(10, 10).feed(10, 10).events();
  };
  EXPECT_THAT(after({"loss=100%"}), ElementsAre("0 loss at 20", "1 loss at 30"));
  EXPECT_THAT(after({"duplicate=100%"}),
              ElementsAre("0 leaves at 20", "0 leaves at 20", "1 leaves at 30", "1 leaves at 30"));
  EXPECT_THAT(after({"netem=delay 7ms rate 16kbit"}), ElementsAre("0 leaves at 22", "1 leaves at 27"));
  EXPECT_THAT(after({"shape={rate: 800bit/s, burst: 10B}"}), ElementsAre("0 leaves at 20", "1 leaves at 120"));
  EXPECT_THAT(after({"police={rate: 800bit/s, burst: 10B}"}), ElementsAre("1 policed at 10", "0 leaves at 20"));
}

TEST(LinkChanges, TakeALinkDownWithAllThatItHoldsAndBringItBack) {
  EXPECT_THAT(changing("propagation: 50ms")
                  .feed(0, 10)
                  .feed(5, 10)
                  .change(15, {"down=true"})
                  .feed(16, 10)
                  .change(20, {"down=false"})
                  .feed(20, 10)
                  .events(),
              ElementsAre("1 node_down at 15", "2 node_down at 16", "0 node_down at 60", "3 leaves at 80"));
}

}  // namespace
}  // namespace linklab
