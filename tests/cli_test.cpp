#include <fmt/format.h>

#include "core/text/text.h"
#include "scenario/bundled.h"
#include "support.h"

namespace linklab {
namespace {

TEST(Cli, TheDefaultOutputFitsOneScreen) {
  const Outcome run = shell("linklab run mm1 --duration 1s");
  EXPECT_EQ(run.status, 0);
  EXPECT_EQ(run.err, "");
  EXPECT_THAT(run.out, AllOf(HasSubstr("Mean delay"), HasSubstr("Little's law"), HasSubstr("│ theory"),
                             HasSubstr("Emulation error"), HasSubstr("Verdict: ")));
  // The verdict's length depends on how the host behaved.
  EXPECT_LE(split(run.out.substr(0, run.out.find("Verdict: ")), '\n').size(), 36U);
}

TEST(Cli, EveryBundledScenarioRunsAndFitsTheScreen) {
  const std::string list = shell("linklab examples").out;
  for (const std::string& name : bundled_names()) {
    EXPECT_THAT(list, HasSubstr(name));
    const Outcome run =
        shell(fmt::format("linklab predict {0} && linklab examples {0} | linklab run - --clock virtual", name));
    EXPECT_EQ(run.status, 0) << name << run.err;
    for (const std::string& line : split(run.out, '\n')) EXPECT_LE(display_width(line), 80U) << line;
  }
}

TEST(Cli, JsonIsPlainAndItsScenarioRepeatsTheRun) {
  const TempFolder folder;
  const std::string json =
      shell("linklab run mm1 --clock virtual --set load=0.5 --seed 7 --packets 999 --json | tee saved.json", folder)
          .out;
  EXPECT_THAT(json, AllOf(HasSubstr("\"format\": 1,"), HasSubstr("\"sent\": 999,"), HasSubstr("\"host\": 0")));
  EXPECT_EQ(shell("linklab run saved.json --clock virtual --json", folder).out, json);
  folder.write("scenario.json", json_at(json, "scenario"));
  EXPECT_EQ(shell("linklab run scenario.json --clock virtual --json", folder).out, json);
}

TEST(Cli, PredictPrintsTheoryAlone) {
  const std::string json = shell("linklab predict mm1 --json").out;
  EXPECT_TRUE(is_near(std::stod(json_at(json, "total.delay.predicted")), 0.005));
  EXPECT_THAT(json, AllOf(Not(HasSubstr("measured")), Not(HasSubstr("verdict"))));
}

TEST(Cli, SolvesForATargetThatIsMetOnlyJustBeforeInstability) {
  const std::string json = shell("linklab predict mm1 --solve load --for 'total.throughput>=900/s' --json").out;
  EXPECT_TRUE(is_near(std::stod(json_at(json, "solution.number")), 0.9));
}

TEST(Cli, CheckFailsUnlessTheRunAgrees) {
  EXPECT_EQ(shell("linklab run mm1 --clock virtual --packets 1e5 --check").status, 0);
  EXPECT_EQ(shell("linklab run unstable --clock virtual --check").status, 1);
  EXPECT_EQ(shell("linklab run unstable --clock virtual").status, 0);
}

TEST(Cli, BadUsageExitsWithTwoAndSaysWhy) {
  const std::vector<std::pair<std::string, std::string>> mistakes = {
      {"", "Usage"},
      {"rnu mm1", "Did you mean 'run'?"},
      {"run", "SCENARIO"},
      {"run mm2", "Did you mean 'mm1'?"},
      {"run no.yaml", "no.yaml: cannot be read"},
      {"run .", "directory"},
      {"run mm1 --sede 1", "Did you mean '--seed'?"},
      {"run mm1 md1", "too many"},
      {"run mm1 --seed -1", "whole number"},
      {"run mm1 --duration 5", "no unit"},
      {"run mm1 --precision nan", "not a number"},
      {"run mm1 --packets 0", "zero"},
      {"run mm1 --clock wall", "real or virtual"},
      {"run mm1 --packets 5 --duration 1s", "Keep one"},
      {"run mm1 --set load", "PATH=VALUE"},
      {"run mm1 --trace no/such.csv", "cannot be written"},
      {"run /dev/zero", "limit"},
      {"examples nope", "no such"}};
  for (const auto& [arguments, words] : mistakes) {
    const Outcome run = shell("linklab " + arguments);
    EXPECT_EQ(run.status, 2) << arguments;
    EXPECT_EQ(run.out, "") << arguments;
    EXPECT_THAT(run.err, HasSubstr(words)) << arguments;
  }
}

TEST(Cli, HelpHasExamples) {
  for (const std::string command : {"", "run", "predict", "compare", "examples"}) {
    const Outcome help = shell("linklab " + command + " --help");
    EXPECT_EQ(help.status, 0);
    EXPECT_THAT(help.out, HasSubstr("Examples:\n  linklab " + command));
  }
}

TEST(Cli, TheReferencePageIsCurrent) {
  EXPECT_EQ(shell("linklab schema | diff - '" LINKLAB_ROOT "/docs/reference.md' 2>&1").out, "");
}

TEST(Cli, CtrlCKeepsTheResultAndTheTrace) {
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

TEST(Cli, AnOutputNeverReplacesTheScenario) {
  const TempFolder folder;
  EXPECT_EQ(shell("linklab examples mm1 >m.yaml; linklab run m.yaml --trace ./m.yaml", folder).status, 2);
  EXPECT_THAT(folder.read("m.yaml"), HasSubstr("senders:"));
}

TEST(Cli, AFullDiskCostsTheTraceButNotTheResult) {
  const Outcome run = shell("linklab run mm1 --clock virtual --trace /dev/full");
  EXPECT_EQ(run.status, 1);
  EXPECT_THAT(run.out, HasSubstr("Verdict"));
  EXPECT_THAT(run.err, HasSubstr("No space left"));
}

}  // namespace

}  // namespace linklab
