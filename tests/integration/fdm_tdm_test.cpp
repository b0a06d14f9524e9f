#include <string>

#include "support/delivery_times.h"
#include "support/support.h"

namespace linklab {
namespace {

TEST(FdmAndTdm, PacketsLeaveWhenWorkedOutByHand) {
  const std::string text = one_link("arrivals: 10ms, count: 3", "service: 1500us, access: fdm");
  EXPECT_THAT(due_micros(text, {"packets=3"}), ElementsAre(14'500, 14'500, 14'500));
  // Slots 10, 11 and 12 belong to stations 1, 2 and 0. Each packet ends half a slot into the next frame.
  EXPECT_THAT(due_micros(text, {"packets=3", "line.access=tdm", "line.slot=1ms"}), ElementsAre(13'500, 14'500, 15'500));
}

TEST(FdmAndTdm, MeansFollowTheFormulas) {
  EXPECT_TRUE(both_give(simulate("fdm", {"packets=3e6"}).total().delay(), 4 * 0.005));
  EXPECT_TRUE(both_give(simulate("tdm", {"packets=1e6"}).total().delay(), 0.001 * (1 + 20 / (2 * 0.95)), 0.01));
  EXPECT_TRUE(both_give(simulate("fdm", {"packets=3e6", "line.access=tdm", "line.slot=200us"}).total().delay(),
                        0.034300621, 0.06));
  EXPECT_TRUE(both_give(simulate("tdm", {"packets=1e6", "line.stations=40"}).total().delay(),
                        0.001 * (1 + 40 / (2 * 0.9)), 0.01));
  for (const std::string size : {"{uniform: [0B, 500B]}", "{lognormal: {mean: 250B, stddev: 250B}}", "600B"}) {
    EXPECT_EQ(simulate("tdm", {"packets=1e6", "source.size=" + size, "line.slot=700us"}).verdict(), "agrees") << size;
  }
}

TEST(FdmAndTdm, EachSenderHasItsOwnTheory) {
  const result::Result unequal = simulate("busy-sender", {"packets=1e6"});
  EXPECT_TRUE(both_give(unequal.senders(0).delay(), 0.021));
  EXPECT_TRUE(both_give(unequal.senders(1).delay(), 0.001 + 0.004 / 0.92));
  const result::Result greedy = simulate("greedy-neighbour", {"duration=200s"});
  EXPECT_EQ(greedy.verdict(), "unstable");
  EXPECT_TRUE(both_give(greedy.senders(1).delay(), 0.0035));
  EXPECT_TRUE(both_give(simulate("periodic").senders(2).delay(), 0.001, 1e-9));
  EXPECT_TRUE(both_give(simulate("periodic", {"call1.arrivals=6ms", "duration=100s"}).senders(0).delay(), 0.002, 1e-3));
}

TEST(FdmAndTdm, PeriodicSendersThatFillOneQueueAreStable) {
  const result::Result result = simulate("periodic", {"line.access=statistical", "data.arrivals=4ms"});
  EXPECT_EQ(result.verdict(), "agrees");
  EXPECT_TRUE(both_give(result.total().queueing(), 0.00075, 1e-3));
}

}  // namespace
}  // namespace linklab
