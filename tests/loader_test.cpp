#include <fmt/format.h>

#include "scenario/bundled.h"
#include "scenario/schema/quantity.h"
#include "scenario/spec/routing_chain.h"
#include "support.h"

namespace linklab {
namespace {

double quantity(const std::string& text, Dimension dimension) {
  return parse_quantity(text, dimension, {"test"}, "it");
}

std::string mm1_with(const std::string& from, const std::string& to) {
  std::string text(find_bundled("mm1")->text);
  return text.replace(text.find(from), from.size(), to);
}

TEST(Quantities, EverySpellingHasItsValue) {
  using enum Dimension;
  const std::vector<std::tuple<std::string, Dimension, double>> spellings = {{"250ns", kTime, 250e-9},
                                                                             {"80us", kTime, 80e-6},
                                                                             {"80\u00b5s", kTime, 80e-6},
                                                                             {"80\u00a0\u03bcs", kTime, 80e-6},
                                                                             {"1.5 MS", kTime, 1.5e-3},
                                                                             {"3min", kTime, 180},
                                                                             {"1h", kTime, 3600},
                                                                             {"1000/s", kTime, 1e-3},
                                                                             {"0", kTime, 0},
                                                                             {"30/min", kRate, 0.5},
                                                                             {"2/h", kRate, 2.0 / 3600},
                                                                             {"800pps", kRate, 800},
                                                                             {"2e3Hz", kRate, 2000},
                                                                             {"10_000 / s", kRate, 1e4},
                                                                             {"2Mbit/s", kBandwidth, 2e6},
                                                                             {"2Mbit", kBandwidth, 2e6},
                                                                             {"2Mbps", kBandwidth, 2e6},
                                                                             {"2Mb/s", kBandwidth, 2e6},
                                                                             {"250kB/s", kBandwidth, 2e6},
                                                                             {"1Gbps", kBandwidth, 1e9},
                                                                             {"250B", kSize, 2000},
                                                                             {"250 bytes", kSize, 2000},
                                                                             {"2000bit", kSize, 2000},
                                                                             {"1.5kB", kSize, 12000},
                                                                             {"4KiB", kSize, 32768},
                                                                             {"1%", kProbability, 0.01},
                                                                             {"1e-6", kProbability, 1e-6},
                                                                             {"010", kNumber, 10}};
  for (const auto& [text, dimension, value] : spellings) EXPECT_DOUBLE_EQ(quantity(text, dimension), value) << text;
}

TEST(Quantities, DoubtfulOnesAreRefused) {
  for (const std::string text :
       {"", "5", "-1s", "nan", ".nan", "inf s", "1e999s", "1,5ms", "1 000ms", "5m", "5B", "0/s", "1s2"}) {
    EXPECT_THROW(quantity(text, Dimension::kTime), InputError) << text;
  }
  for (const std::string text : {"-1", "1.5", "1e30", "18446744073709551616", "x"}) {
    EXPECT_THROW(parse_count(text, {"test"}, "it"), InputError) << text;
  }
}

TEST(Quantities, PrintedOnesReadBack) {
  Random random(1, "test", "quantities");
  for (int i = 0; i < 2000; ++i) {
    const auto dimension = static_cast<Dimension>(random.below(6));
    const double amount = std::exp(40 * random.uniform() - 20);
    EXPECT_TRUE(is_near(quantity(quantity_text(amount, dimension), dimension), amount, 1e-11));
  }
}

TEST(Loader, MistakesGetFileLineCauseAndFix) {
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

TEST(Loader, HostileFilesAreRefusedQuickly) {
  std::string laughs = "a0: &a0 [x, x, x, x, x, x, x, x]\n";
  for (int i = 1; i < 20; ++i) laughs += fmt::format("a{0}: &a{0} [*a{1}, *a{1}, *a{1}, *a{1}, *a{1}]\n", i, i - 1);
  EXPECT_THAT(refusal(laughs), HasSubstr("limit"));
  EXPECT_THAT(refusal(std::string(5000, '[')), HasSubstr("nested"));
  for (const std::string text : {",", "", "[]", "name: a\n---\nname: b"})
    EXPECT_THAT(refusal(text), HasSubstr("test.yaml:"));
}

TEST(Loader, DamagedFilesLoadOrAreRefused) {
  Random random(1, "test", "damage");
  int refused = 0;
  for (int i = 0; i < 3000; ++i) {
    std::string text(bundled_scenarios()[random.below(bundled_scenarios().size())].text);
    const std::string junk =
        pick(random, {"", ":", "-", "{", "]", ",", "0", "e9", "\n", " ", "*", "&", "\"", "%", "~"});
    text.replace(random.below(text.size()), random.below(4), junk);
    refused += refusal(text).starts_with("test.yaml") ? 1 : 0;
  }
  EXPECT_GT(refused, 1000);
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

TEST(Loader, TheScenarioAsRunLoadsToTheSameAgain) {
  for (const std::string& name : bundled_names()) {
    const Scenario scenario = load(name, {"seed=18446744073709551615"});
    EXPECT_EQ(load(scenario.json).json, scenario.json);
    EXPECT_EQ(load(scenario.json).seed, UINT64_MAX);
  }
}

TEST(Numbers, WithMarksThatMayMeanTwoThingsAreRefused) {
  EXPECT_THAT(refusal("mm1", {"packets=10.000"}), HasSubstr("thousands or decimals"));
  EXPECT_THAT(refusal(one_link("arrivals: {poisson: 0,8/ms}", "")), HasSubstr("'0,8/ms', which has a comma"));
}

}  // namespace
}  // namespace linklab
