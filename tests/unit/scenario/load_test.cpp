#include "scenario/bundled.h"
#include "scenario/spec/routing_chain.h"
#include "support/support.h"

namespace linklab {
namespace {

std::string mm1_with(const std::string& from, const std::string& to) {
  std::string text(find_bundled("mm1")->text);
  return text.replace(text.find(from), from.size(), to);
}

TEST(Loader, ErrorsNameFileLineCauseAndFix) {
  EXPECT_EQ(refusal(mm1_with("bandwidth", "bandwith")),
            "test.yaml:11: an entry of 'links' has no key 'bandwith'\n  Did you mean 'bandwidth'?");
  const std::vector<std::array<std::string, 4>> mistakes = {
      {"to: line", "to: lnie", ":8:", "Did you mean 'line'?"},
      {"poisson: 800/s", "poison: 800/s", ":6:", "Did you mean 'poisson'?"},
      {"800/s", "800", ":6:", "/s, /min, /h"},
      {"800/s", "0/s", ":6:", "above zero"},
      {"2Mbit/s", "2ms", ":11:", "Write a bandwidth"},
      {"to: sink", "to: line", ":10:", "no way out"},
      {"    to: sink\n", "", ":10:", "has no 'to'"},
      {"to: sink", "to: source", ":12:", "is a sender"},
      {"name: sink", "name: line", ":14:", "two nodes"},
      {"duration: 10s", "duration: 10s\nduration: 5s", ":4:", "twice"},
      {"duration: 10s", "duration: 10s\nDURATION: 5s", ":4:", "twice"},
      {"duration: 10s", "duration: 10s\npackets: 5", ":4:", "exclude"},
      {"duration: 10s", "duration: 10s\nwarmup: 20s", ":4:", "leaves nothing"},
      {"    to: line", "\tto: line", ":8:", "tab"},
      {"{poisson: 800/s}", "{poisson:800/s}", ":6:", "space after the colon"},
      {"{exponential: 250B}", "{uniform: [9B, 1B]}", ":7:", "lower first"},
      {"{exponential: 250B}", "{pareto: {mean: 9B, shape: 1}}", ":7:", "no mean"},
      {"{exponential: 250B}", "{erlang: {mean: 9B}}", ":7:", "lacks 'stages'"},
      {"{exponential: 250B}", "{discrete: [{probability: 50%, value: 1B}]}", ":7:", "add up to 50%"},
      {"{exponential: 250B}", "{}", ":7:", "empty"},
      {"{exponential: 250B}", "&a [*a]", ":7:", "alias"}};
  for (const auto& [from, to, line, words] : mistakes) {
    EXPECT_THAT(refusal(mm1_with(from, to)), AllOf(HasSubstr("test.yaml" + line), HasSubstr(words))) << to;
  }
}

TEST(Loader, SettingsChangeAddAndReplaceKeys) {
  const Scenario scenario =
      load("mm1", {"packets=2e3", "source.arrivals.poisson=30/min", "line.service={uniform: [1ms, 3ms]}",
                   "line.service.uniform.1=5ms", "source.size=", "line.propagation.exponential=2ms", "name=a: b"});
  EXPECT_EQ(scenario.length.packets, 2000U);
  EXPECT_FALSE(scenario.length.duration);
  EXPECT_DOUBLE_EQ(scenario.senders[0].rate().value, 0.5);
  EXPECT_EQ(scenario.senders[0].size.mean(), bytes(100));
  EXPECT_FALSE(scenario.links[0].bandwidth);
  EXPECT_DOUBLE_EQ(scenario.links[0].service.mean().value, 0.003);
  EXPECT_DOUBLE_EQ(scenario.links[0].propagation.mean().value, 0.002);
  EXPECT_EQ(scenario.name, "a: b");
  EXPECT_THAT(refusal("mm1", {"lien.bandwidth=1Mbit"}), HasSubstr("Did you mean 'line'?"));
  EXPECT_THAT(refusal("mm1", {"line.bandwidth=1"}), AllOf(HasSubstr("--set line.bandwidth=1:"), HasSubstr("no unit")));
}

TEST(Loader, LoadScalesAllSendersToTheBusiestLink) {
  const Scenario scenario = load(R"(
load: 0.9
senders: [{name: a, arrivals: 10ms, to: x}, {name: b, arrivals: {poisson: 50/s}, count: 4, to: y}]
links: [{name: x, service: 2ms, to: y}, {name: y, service: 1ms, to: sink}]
receivers: [{name: sink}])");
  EXPECT_DOUBLE_EQ(scenario.senders[0].rate().value, 300);
  EXPECT_DOUBLE_EQ(scenario.senders[1].rate().value, 600);
  EXPECT_THAT(offered_loads(scenario), ElementsAre(testing::DoubleEq(0.6), testing::DoubleEq(0.9)));
}

TEST(Loader, JsonAndMergeKeysAreRead) {
  const Scenario scenario = load(
      "{\n\t\"NAME\":\"\\ud83d\\ude00\", "
      "\"senders\":[{\"name\":\"s\",\"arrivals\":\"1ms\",\"to\":\"r\"}],\"receivers\":[{\"name\":\"r\"}]}");
  EXPECT_EQ(scenario.name, "\U0001f600");
  EXPECT_EQ(load("senders: [&a {name: a, arrivals: 1ms, to: r}, {<<: *a, name: b}]\nreceivers: [{name: r}]")
                .total_rate()
                .value,
            2000);
}

TEST(Loader, SavedScenarioRoundTrips) {
  ASSERT_FALSE(bundled_names().empty());
  for (const std::string& name : bundled_names()) {
    const Scenario scenario = load(name, {"seed=18446744073709551615"});
    EXPECT_EQ(load(scenario.json).json, scenario.json);
    EXPECT_EQ(load(scenario.json).seed, UINT64_MAX);
  }
}

TEST(Loader, AmbiguousSeparatorsAreRejected) {
  EXPECT_THAT(refusal("mm1", {"packets=10.000"}), HasSubstr("thousands or decimals"));
  EXPECT_THAT(refusal(one_link("arrivals: {poisson: 0,8/ms}", "")), HasSubstr("'0,8/ms', which has a comma"));
}

TEST(Load, RefusesANumberWhereOnlyWordsAreAllowed) {
  EXPECT_THAT(refusal(one_link("arrivals: saturated, tcp: 5", "bandwidth: 1Mbit/s")), HasSubstr("cannot be '5'"));
}

}  // namespace
}  // namespace linklab
