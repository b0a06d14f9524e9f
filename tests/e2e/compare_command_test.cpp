#include <string>

#include "support/support.h"

namespace linklab {
namespace {

TEST(CompareCommand, PairingCancelsTheVariationOfCommonArrivals) {
  const std::string json = shell("linklab compare mm1 --vary line.propagation=0s,10us --clock virtual --json").out;
  EXPECT_EQ(json_at(json, "winner"), "0s");
  EXPECT_LT(std::stod(json_at(json, "differences.0.delay.high")), 15e-6);
}

TEST(CompareCommand, NamesTheWinnerWithPairedDifferences) {
  const std::string json =
      shell("linklab compare multiplexing --access fdm,statistical,tdm --clock virtual --packets 1e5 --json").out;
  EXPECT_EQ(json_at(json, "winner"), "statistical");
  EXPECT_EQ(json_at(json, "runs.2.settings"), R"({"line.access": "tdm"})");
  EXPECT_EQ(json_at(json, "differences.0.run"), "tdm");
  EXPECT_TRUE(is_near(std::stod(json_at(json, "differences.0.delay.measured")), 0.005 / 0.85 - 0.000075 / 0.85, 0.02));
}

TEST(CompareCommand, SaysWhenThereIsNoWinner) {
  const auto conclusion = [](const std::string& arguments) {
    return json_at(shell("linklab compare --clock virtual --json " + arguments).out, "message");
  };
  EXPECT_THAT(conclusion("mm1 --access statistical,fdm"), HasSubstr("the same within chance"));
  EXPECT_THAT(conclusion("aloha --vary line.retry=0.2,never"), HasSubstr("but loses"));
  EXPECT_THAT(conclusion("greedy-neighbour --access statistical,tdm"), HasSubstr("'polite' is sheltered"));
  EXPECT_THAT(conclusion("mm1 md1 unstable --packets 1e5"),
              AllOf(HasSubstr("'md1' wins"), HasSubstr("'unstable' could not")));
  EXPECT_THAT(conclusion("multiplexing --access statistical,aloha --set load=0.6"), HasSubstr("'statistical' wins"));
  EXPECT_THAT(conclusion("periodic --access statistical,tdm"),
              HasSubstr("'tdm' is better for 'call1', 'call2' and 'call3'"));
  for (const std::string arguments : {"mm1", "mm1 --access fdm", "mm1 --access fdm,tdma", "mm1 md1 --access fdm,tdm"}) {
    EXPECT_EQ(shell("linklab compare " + arguments).status, 2) << arguments;
  }
}

TEST(CompareCommand, CodingBeatsResendingOnlyOnANoisyLine) {
  const std::string command = "linklab compare coding resending --clock virtual --json";
  EXPECT_EQ(json_at(shell(command).out, "winner"), "coding");
  EXPECT_EQ(json_at(shell(command + " --set line.bit_error_rate=1e-6").out, "winner"), "resending");
}

// The service dies for good just before the end, which strands about 3% of the messages at the publisher.
TEST(CompareCommand, MentionsUndeliveredMessagesExactlyWhenTheyCostTheWin) {
  const auto compare = [](const std::string& crash, const std::string& options) {
    return shell("linklab compare failover --replication none,primary_backup --clock virtual " + options +
                 " --set 'faults=[{node: broker, at: " + crash + "}, {node: broker, replica: 1, at: " + crash + "}]'")
        .out;
  };
  EXPECT_THAT(compare("9.7s", ""), HasSubstr("It cannot win"));
  EXPECT_EQ(json_at(compare("9.7s", "--json"), "differences.0"), "absent");
  EXPECT_THAT(compare("9.99s", ""), Not(HasSubstr("undelivered")));
  EXPECT_NE(json_at(compare("9.99s", "--json"), "differences.0.run"), "absent");
}

TEST(CompareCommand, GivesNoCreditForUndeliveredMessages) {
  const Outcome ran = shell(
      "linklab compare failover --replication none,primary_backup --clock virtual "
      "--set 'faults=[{node: broker, at: 4s}, {node: broker, replica: 1, at: 4s}]'");
  EXPECT_THAT(ran.out, AllOf(HasSubstr("undelivered"), Not(HasSubstr("loses less"))));
  EXPECT_TRUE(is_near(foretell("failover", {"faults=[{node: broker, at: 4s}, {node: broker, replica: 1, at: 4s}]"})
                          .services(0)
                          .availability()
                          .predicted(),
                      0.4));
}

TEST(CompareCommand, ShowsReplicationSchemesWithTheOutageMarked) {
  const TempFolder folder;
  const Outcome ran =
      shell("linklab compare failover --replication none,active,primary_backup --clock virtual --out three", folder);
  EXPECT_THAT(ran.out, AllOf(HasSubstr("availability"), HasSubstr("80.0"), HasSubstr("no winner"),
                             HasSubstr("1 takeover (0 false)")));
  EXPECT_THAT(folder.read("three/report.html"), HasSubstr("<title>outage: 4"));
}

TEST(CompareCommand, EqualPredictionsDifferByZero) {
  const std::string json =
      shell("linklab compare priority --vary line.discipline=fifo,priority,preemptive_priority --clock virtual --json")
          .out;
  for (const char* path : {"differences.0.delay.predicted", "differences.1.delay.predicted"})
    EXPECT_EQ(std::stod(json_at(json, path)), 0) << path;
}

}  // namespace
}  // namespace linklab
