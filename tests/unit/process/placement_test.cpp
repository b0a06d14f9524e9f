#include "process/placement.h"
#include "support/support.h"

namespace linklab {
namespace {

// Returns each process as "machine: node node".
std::vector<std::string> plan_of(const std::string& text, const Settings& settings = {},
                                 const std::vector<std::string>& machines = {}) {
  const Scenario scenario = load(text, settings);
  std::vector<std::string> lines;
  for (const PlannedProcess& process : plan_processes(scenario, parse_machines(machines))) {
    std::string& line = lines.emplace_back(process.machine + ":");
    for (const NodeId node : process.nodes) line += " " + scenario.node_name(node);
  }
  return lines;
}

auto refuses_with(const std::string& words) { return testing::ThrowsMessage<InputError>(HasSubstr(words)); }

constexpr const char* kTwoSenders = R"(
senders: [{name: a, arrivals: 1/s, to: [x, y]}, {name: b, arrivals: 1/s, to: y, machine: far}]
links: [{name: x, service: 1ms, to: sink}, {name: y, service: 1ms, to: sink}]
receivers: [{name: sink}])";

TEST(Placement, GivesEachNodeAProcessOnTheMachineThatTheOptionNames) {
  EXPECT_THAT(plan_of(kTwoSenders), ElementsAre("local: a", "local: b", "local: x", "local: y", "local: sink"));
  EXPECT_EQ(plan_of(kTwoSenders, {}, {"far=127.0.0.2"})[1], "far: b");
  EXPECT_THAT(plan_of("failover"), testing::IsSupersetOf({"local: broker/0", "local: broker/1"}));
  EXPECT_THAT(plan_of("failover", {"broker.replication=active"}),
              testing::IsSupersetOf({"local: broker", "local: broker/0"}));
}

TEST(Placement, KeepsNodesTogetherThatShareState) {
  EXPECT_EQ(plan_of(kTwoSenders, {"packets=10"}).front(), "local: a b");
  EXPECT_EQ(plan_of(kTwoSenders, {"a.balance=shortest_queue"}).front(), "local: a x y");
  EXPECT_EQ(plan_of(kTwoSenders, {"a.balance=shortest_queue", "packets=10"}).front(), "local: a b x y");
  EXPECT_EQ(plan_of("finite-population").size(), 3);
  EXPECT_EQ(plan_of("finite-population", {"line.duplicate=1%"}).size(), 1);
}

TEST(Placement, RefusesMachinesThatDoNotFitTheScenario) {
  EXPECT_THAT([] { plan_of(kTwoSenders, {"packets=10"}, {"far=127.0.0.2"}); },
              refuses_with("'a' and 'b' must share a process"));
  EXPECT_THAT([] { plan_of(kTwoSenders, {}, {"fra=127.0.0.2"}); }, refuses_with("no node runs on the machine 'fra'"));
}

TEST(MachineOption, TakesAnAddressAndACommand) {
  const std::vector<Machine> machines =
      parse_machines({" b = 10.0.0.2  via ip netns exec b ", "c=me@127.0.0.3", "local=10.0.0.1"});
  EXPECT_THAT(machines, ElementsAre(testing::FieldsAre("b", "10.0.0.2:0", "ip netns exec b"),
                                    testing::FieldsAre("c", "127.0.0.3:0", "ssh me@127.0.0.3"),
                                    testing::FieldsAre("local", "10.0.0.1:0", "")));
  EXPECT_EQ(parse_machines({"b=[::1] via env"}).front().address, "[::1]:0");
}

TEST(MachineOption, RefusesWhatIsNoAddress) {
  for (const char* text : {"b", "=10.0.0.2", "b=", "b=-oProxyCommand", "b=$(id)", "b=10.0.0.2:22", "b=0.0.0.0", "b=me@",
                           "b=10.0.0.2 ssh x", "b=10.0.0.2 via"})
    EXPECT_THAT([&] { parse_machines({text}); }, refuses_with("--machine")) << text;
  EXPECT_THAT([] { parse_machines({"b=10.0.0.2", "b=10.0.0.3"}); }, refuses_with("twice"));
  EXPECT_THAT([] { parse_machines({"b=10.0.0.2", "c=::1"}); }, refuses_with("IPv6"));
}

// Every address here is numeric, so that no name is looked up.
TEST(MachineOption, EitherRefusesRandomWordsOrKeepsTheWholeCommand) {
  Random random(4, "test", "machines");
  int accepted = 0;
  for (int round = 0; round < 500; ++round) {
    const std::string command = pick(random, {"", "env", "ssh -p 22 'a b'", "via via", "x=y"});
    const std::string text = pick(random, {"b", "", " b "}) + pick(random, {"=", " = ", "=;"}) +
                             pick(random, {"127.0.0.2", "[::1]", "::1"}) + pick(random, {" via ", "\tvia\t", " by "}) +
                             command;
    try {
      EXPECT_EQ(parse_machines({text}).front().command, command) << text;
      ++accepted;
    } catch (const InputError& error) {
      EXPECT_THAT(error.what(), HasSubstr("--machine")) << text;
    }
  }
  EXPECT_GT(accepted, 50);
}

}  // namespace
}  // namespace linklab
