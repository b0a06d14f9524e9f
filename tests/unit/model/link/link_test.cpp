#include "unit/model/link_rig.h"

namespace linklab {
namespace {

TEST(LinkStages, AddProcessingTransmissionAndPropagation) {
  EXPECT_THAT(LinkRig("processing: 1ms, propagation: 100ms").feed(0, 10).feed(0, 10).events(),
              ElementsAre("0 leaves at 111", "1 leaves at 121"));
}

TEST(LinkStages, LoseNetemsPacketsBeforeTheQueueAndTheWiresAfterTransmission) {
  EXPECT_THAT(LinkRig("netem: loss 100%").feed(3, 10).events(), ElementsAre("0 loss at 3"));
  EXPECT_THAT(LinkRig("loss: 100%").feed(3, 10).events(), ElementsAre("0 loss at 13"));
}

TEST(LinkStages, TransmitNetemsDuplicateAgainButNotTheWires) {
  EXPECT_THAT(LinkRig("netem: duplicate 100%").feed(0, 10).events(), ElementsAre("0 leaves at 10", "0 leaves at 20"));
  EXPECT_THAT(LinkRig("duplicate: 100%").feed(0, 10).events(), ElementsAre("0 leaves at 10", "0 leaves at 10"));
}

TEST(LinkChanges, ApplyFromTheirModelTimeOn) {
  LinkRig rig("propagation: 5ms");
  LinkParameters changed = rig.spec();
  changed.bandwidth = Bandwidth(16'000);
  rig.link().schedule_change(LinkRig::millis(100), changed);
  changed.impairments.loss.when_good = 1;
  rig.link().schedule_change(LinkRig::millis(200), changed);
  rig.link().schedule_change(LinkRig::millis(300), rig.spec());
  EXPECT_THAT(rig.feed(0, 10).feed(100, 10).feed(200, 10).feed(300, 10).events(),
              ElementsAre("0 leaves at 15", "1 leaves at 110", "2 loss at 205", "3 leaves at 315"));
}

TEST(LinkChanges, ToAShorterDelayKeepTheOrderUnlessTheLinkMayReorder) {
  const auto events = [](const std::string& reorder) {
    LinkRig rig("propagation: 100ms, reorder: " + reorder);
    LinkParameters changed = rig.spec();
    changed.propagation = {};
    rig.link().schedule_change(LinkRig::millis(20), changed);
    return rig.feed(0, 10).feed(20, 10).feed(200, 10).events();
  };
  EXPECT_THAT(events("false"), ElementsAre("0 leaves at 110", "1 leaves at 110", "2 leaves at 210"));
  EXPECT_THAT(events("true"), ElementsAre("1 leaves at 30", "0 leaves at 110", "2 leaves at 210"));
}

TEST(LinkChanges, ToASmallerBufferDropOnlyLaterArrivals) {
  LinkRig rig("buffer: 5");
  LinkParameters changed = rig.spec();
  changed.queueing.buffer_packets = 1;
  rig.link().schedule_change(LinkRig::millis(5), changed);
  EXPECT_THAT(rig.feed(0, 10).feed(1, 10).feed(2, 10).feed(6, 10).events(),
              ElementsAre("3 queue_full at 6", "0 leaves at 10", "1 leaves at 20", "2 leaves at 30"));
  changed.queueing.servers = 2;
  EXPECT_THROW(rig.link().schedule_change(kLongestTime, changed), std::logic_error);
}

}  // namespace
}  // namespace linklab
