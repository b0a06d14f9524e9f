#include "core/text/text.h"
#include "support/support.h"

namespace linklab {
namespace {

// The draft of a trace grows once the run is under way.
const std::string kUntilRunning =
    " --trace t.csv & until [ -n \"$(find . -name '*.part' -size +0)\" ]; do sleep 0.01; done; ";

TEST(Signals, CtrlCKeepsTheResultAndTheTrace) {
  const TempFolder folder;
  // The trace's draft appears once the signal is being caught.
  const Outcome run = shell(
      "linklab run mm1 --duration 1h --json --trace t.csv &\n"
      "until [ -n \"$(find . -name '*.part' -size +0)\" ]; do sleep 0.05; done; kill -INT $!; wait $!",
      folder);
  EXPECT_EQ(run.status, 130);
  EXPECT_EQ(json_at(run.out, "complete"), "false");
  EXPECT_THAT(folder.names(), ElementsAre("t.csv"));
  EXPECT_EQ(std::to_string(split(folder.read("t.csv"), '\n').size() - 2), json_at(run.out, "total.sent"));
}

TEST(Signals, SuspendedRunKeepsModelTimesAndIsDistorted) {
  const std::string run = "linklab run mm1 --packets 2000 --json";
  const std::string stopped = shell(run + kUntilRunning + "kill -STOP $!; sleep 0.5; kill -CONT $!; wait $!").out;
  EXPECT_EQ(json_at(stopped, "total.delivered"), "2000");
  EXPECT_EQ(json_at(stopped, "total.model_delay.measured"),
            json_at(shell(run + " --clock virtual").out, "total.model_delay.measured"));
  EXPECT_EQ(json_at(stopped, "verdict"), "distorted");
}

TEST(Signals, SigtermKeepsEveryOutput) {
  const TempFolder folder;
  const Outcome ran =
      shell("linklab run mm1 --duration 1h --json --out saved" + kUntilRunning + "kill $!; wait $!", folder);
  EXPECT_EQ(ran.status, 130);
  EXPECT_EQ(folder.read("saved/result.json"), ran.out);
  EXPECT_THAT(folder.read("t.csv"), HasSubstr("delivered"));
}

}  // namespace
}  // namespace linklab
