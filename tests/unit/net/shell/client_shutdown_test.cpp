#include "net/shell/client_shutdown.h"
#include "support/support.h"

namespace linklab {
namespace {

using namespace std::chrono_literals;
using Action = ClientShutdown::Action;

TEST(ClientShutdown, SignalsOnceAtTheDurationAndWaitsForTheLastPackets) {
  ClientShutdown shutdown({.duration = 2s, .grace = 5s});
  EXPECT_EQ(shutdown.update({.now = 1999ms}), Action::kNone);
  EXPECT_EQ(shutdown.update({.now = 2s}), Action::kSignalClient);
  EXPECT_EQ(shutdown.update({.now = 3s, .client_status = 130}), Action::kNone);
  EXPECT_EQ(shutdown.update({4s, 130, true, kNever, {}}), Action::kNone);
  EXPECT_EQ(shutdown.update({4110ms, 130, true, 4100ms, {}}), Action::kNone);
  EXPECT_EQ(shutdown.update({4120ms, 130, true, 4100ms, {}}), Action::kEndRun);
  EXPECT_FALSE(shutdown.was_interrupted());
}

TEST(ClientShutdown, EndsWhenTheGraceRunsOutOrOnASecondInterrupt) {
  for (const unsigned interrupts : {2, 3}) {
    ClientShutdown shutdown({.grace = 5s});
    EXPECT_EQ(shutdown.update({.now = 1s, .interrupts = {1, 0}}), Action::kSignalClient);
    EXPECT_EQ(shutdown.update({.now = 1001ms, .interrupts = {2, 0}}), Action::kNone);
    EXPECT_EQ(shutdown.update({.now = interrupts == 2 ? 6s : 2s, .interrupts = {interrupts, 0}}), Action::kEndRun);
    EXPECT_EQ(shutdown.grace_ran_out(), interrupts == 2);
    EXPECT_TRUE(shutdown.was_interrupted());
  }
}

TEST(ClientShutdown, LeavesCtrlCToAClientThatHasTheTerminal) {
  ClientShutdown shutdown({.grace = 5s, .client_has_terminal = true});
  EXPECT_EQ(shutdown.update({.now = 1s, .interrupts = {1, 1}}), Action::kNone);
  EXPECT_EQ(shutdown.update({.now = 60s, .interrupts = {2, 2}}), Action::kNone);
  EXPECT_EQ(shutdown.update({.now = 61s, .interrupts = {3, 2}}), Action::kSignalClient);
}

}  // namespace
}  // namespace linklab
