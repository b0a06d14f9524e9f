#include "unit/model/link_rig.h"

namespace linklab {
namespace {

// The rig has six stations, and a packet of 10 bytes takes 10 ms at the link's full speed.

TEST(FdmAccess, GivesEachStationASixthOfTheSpeedAtOnce) {
  EXPECT_THAT(LinkRig("access: fdm").feed(0, 10, 0, 0).feed(1, 10, 1, 2).feed(2, 10, 0, 0).events(),
              ElementsAre("0 leaves at 60", "1 leaves at 61", "2 leaves at 120"));
}

// Station 0 has the slots that start at 0, 60 and 120 ms. Station 3 has those at 30 and 90 ms.
TEST(TdmAccess, SendsOnlyInAStationsOwnSlots) {
  EXPECT_THAT(LinkRig("access: tdm").feed(1, 10, 0, 0).feed(2, 15, 1, 0).events(),
              ElementsAre("0 leaves at 70", "1 leaves at 95"));
}

// The server reaches station 0 at 1 ms. Its third packet comes during its turn.
TEST(PollingAccess, EndsATurnByItsRule) {
  const auto order_under = [](const std::string& rule) {
    return LinkRig("access: polling, switchover: 1ms, polling: " + rule)
        .feed(0, 10, 0, 0)
        .feed(0, 10, 0, 0)
        .feed(3, 10, 0, 0)
        .feed(4, 10, 0, 2)
        .events();
  };
  EXPECT_THAT(order_under("exhaustive"),
              ElementsAre("0 leaves at 11", "1 leaves at 21", "2 leaves at 31", "3 leaves at 43"));
  EXPECT_THAT(order_under("gated"),
              ElementsAre("0 leaves at 11", "1 leaves at 21", "3 leaves at 33", "2 leaves at 47"));
  EXPECT_THAT(order_under("limited"),
              ElementsAre("0 leaves at 11", "3 leaves at 23", "1 leaves at 37", "2 leaves at 53"));
}

TEST(AlohaAccess, LosesBothPacketsOfAnyOverlap) {
  EXPECT_THAT(LinkRig("access: aloha, retry: never").feed(0, 10, 0, 0).feed(9, 10, 0, 1).feed(19, 10, 0, 2).events(),
              ElementsAre("0 collision at 10", "1 collision at 19", "2 leaves at 29"));
}

TEST(SlottedAlohaAccess, CollidesOnlyWithinASlot) {
  EXPECT_THAT(
      LinkRig("access: slotted_aloha, retry: never").feed(1, 10, 0, 0).feed(9, 10, 0, 1).feed(11, 10, 0, 2).events(),
      ElementsAre("0 collision at 20", "1 collision at 20", "2 leaves at 30"));
}

// The first transmission is heard from 2 ms to 12 ms. Propagation also delays each packet that gets through.
TEST(CsmaAccess, DefersToWhatItHearsAndCollidesWithWhatItCannotHearYet) {
  const std::string keys = "access: csma, retry: never, propagation: 2ms";
  EXPECT_THAT(LinkRig(keys).feed(0, 10, 0, 0).feed(3, 10, 0, 1).events(),
              ElementsAre("1 collision at 3", "0 leaves at 12"));
  EXPECT_THAT(LinkRig(keys).feed(0, 10, 0, 0).feed(1, 10, 0, 1).events(),
              ElementsAre("0 collision at 10", "1 collision at 11"));
}

TEST(ContendingStations, WithoutABufferTurnASecondPacketAway) {
  EXPECT_THAT(LinkRig("access: aloha, buffered: false").feed(0, 10).feed(5, 10).events(),
              ElementsAre("1 station_busy at 5", "0 leaves at 10"));
}

TEST(EveryAccessMethod, DeliversAllThatStationsSendAtOnce) {
  const std::vector<std::string> names = link_key_choices("access");
  EXPECT_THAT(names, testing::Contains("aloha"));
  for (const std::string& name : names) {
    LinkRig rig("access: " + name);
    for (uint32_t i = 0; i < 12; ++i) rig.feed(1, 10, i % 2, i % 3);
    EXPECT_THAT(rig.events(), AllOf(testing::SizeIs(12), testing::Each(HasSubstr("leaves")))) << name;
  }
}

}  // namespace
}  // namespace linklab
