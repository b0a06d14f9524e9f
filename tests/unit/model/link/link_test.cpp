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

}  // namespace
}  // namespace linklab
