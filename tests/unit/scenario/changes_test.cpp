#include <fmt/format.h>

#include "scenario/changes/change_schedule.h"
#include "scenario/changes/configurations.h"
#include "support/support.h"

namespace linklab {
namespace {

const std::string kLine = one_link("arrivals: {poisson: 500/s}, size: 125B", "bandwidth: 1Mbit/s");

std::string with_changes(const std::string& changes, const std::string& base = kLine) {
  return base + "\nchanges: [" + changes + "]\n";
}

const Scenario& in_force_at(const Scenario& scenario, double seconds) {
  ChangeSchedule schedule(scenario.changes);
  while (schedule.next() <= to_time(Seconds(seconds))) schedule.advance();
  return scenario.configurations->with(schedule.settings());
}

double megabits_at(const Scenario& scenario, double seconds) {
  return in_force_at(scenario, seconds).links[0].bandwidth->value / 1e6;
}
double rate_at(const Scenario& scenario, double seconds) { return in_force_at(scenario, seconds).total_rate().value; }

TEST(Changes, LetTheOneThatBeganLastWinAndBringOldValuesBack) {
  const Scenario scenario = load(with_changes(
      "{at: 1s, for: 2s, every: 10s, set: {line.bandwidth: 2Mbit/s}}, {at: 2s, set: {line.bandwidth: 3Mbit/s}},"
      "{at: 5s, set: {line.bandwidth: 4Mbit/s}}, {at: 5s, set: {line.bandwidth: 5Mbit/s}}"));
  for (const auto& [seconds, megabits] :
       {std::pair(0.9, 1), {1, 2}, {2, 3}, {3, 3}, {5, 5}, {11, 2}, {12.9, 2}, {13, 5}, {1001, 2}})
    EXPECT_EQ(megabits_at(scenario, seconds), megabits) << seconds;
}

TEST(Changes, GiveOneConfigurationForEqualValues) {
  const Scenario scenario =
      load(with_changes("{at: 1s, set: {line.loss: 1%}}, {at: 2s, set: {line.loss: 0, line.bandwidth: 1000kbit/s}}"));
  EXPECT_NE(&in_force_at(scenario, 1), &in_force_at(scenario, 0));
  EXPECT_EQ(&in_force_at(scenario, 2), &in_force_at(scenario, 0));
}

// A link of 1 Mbit/s carries 1,000 of these packets per second.
TEST(Changes, SetTheRatesFromLoadOnceForTheLinksAsTheyAreThen) {
  const Scenario scenario =
      load(with_changes("{at: 1s, set: {line.bandwidth: 2Mbit/s}}, {at: 2s, set: {load: 0.9}}, {at: 3s, set: "
                        "{line.bandwidth: 4Mbit/s}},"
                        "{at: 4s, set: {source.arrivals.poisson: 7/s}}, {at: 5s, for: 1s, set: {load: 0.5}}"),
           {"load=0.8"});
  for (const auto& [seconds, rate] : {std::pair(0, 800), {1, 800}, {2, 1800}, {3, 1800}, {4, 7}, {5, 2000}, {6, 7}})
    EXPECT_NEAR(rate_at(scenario, seconds), rate, 1e-6) << seconds;
}

TEST(Changes, LetTheNewerOfAKeyAndNetemsWordWin) {
  const Scenario scenario =
      load(with_changes("{at: 1s, set: {line.propagation: 50ms, line.loss: 0, line.bandwidth: 3Mbit/s}}, {at: 2s, set: "
                        "{line.netem: delay 7ms}}",
                        one_link("arrivals: 1s", "netem: delay 10ms loss 5% rate 1mbit")));
  const LinkSpec& link = in_force_at(scenario, 1).links[0];
  EXPECT_EQ(link.propagation.mean(), Seconds(0.05));
  EXPECT_EQ(link.netem->loss.chance, 0);
  EXPECT_EQ(link.bandwidth, Bandwidth(3e6));
  EXPECT_EQ(in_force_at(scenario, 2).links[0].propagation.mean(), Seconds(0.007));
  EXPECT_THAT(scenario.warnings, ElementsAre());
}

TEST(Changes, ReachBothDirectionsUnlessOneIsNamedAndKeepTheRoutes) {
  const Scenario scenario = load(R"(
hosts: [a, b]
links: [{name: near, between: [a, b], propagation: 1ms}, {name: far, between: [a, b], propagation: 9ms}]
senders: [{name: s, from: a, to: b, arrivals: 1s}]
changes: [{at: 1s, set: {near.propagation: 50ms, near.reverse.loss: 1%}}])");
  const Scenario& changed = in_force_at(scenario, 1);
  EXPECT_EQ(changed.links[1].propagation.mean(), Seconds(0.05));
  EXPECT_FALSE(changed.links[0].impairments.any());
  EXPECT_TRUE(changed.links[1].impairments.any());
  EXPECT_EQ(changed.senders[0].route, scenario.senders[0].route);
}

TEST(Changes, CanThemselvesBeSetAndSaved) {
  const Scenario scenario =
      load(with_changes("{at: 1s, set: {line.bandwidth: 2Mbit/s, line.shape: {rate: 1Mbit/s, burst: 1kB}}}"),
           {"changes.0.set.line.bandwidth=7Mbit/s", "changes.0.at=3s"});
  const Scenario again = load(scenario.json);
  EXPECT_EQ(again.json, scenario.json);
  EXPECT_EQ(megabits_at(again, 2), 1);
  EXPECT_EQ(megabits_at(again, 3), 7);
  EXPECT_EQ(in_force_at(again, 3).links[0].shaper->burst, bytes(1000));
}

TEST(Changes, AreRefusedOnLoadingWithTheirLineAndCause) {
  for (const auto& [set, cause] : std::vector<std::pair<std::string, std::string>>{
           {"line.servers: 2", "'line.servers' cannot change during a run"},
           {"line.discipline: lifo", "A link can change "},
           {"line.trace: /etc/hostname", "cannot change during a run"},
           {"line.reverse: {trace: /etc/hostname}", "cannot change during a run"},
           {"source.size: 1B", "A sender can change arrivals"},
           {"seed: 2", "cannot change during a run"},
           {"changes.0.at: 1s", "cannot change during a run"},
           {"lime.loss: 1%", "Did you mean 'line'?"},
           {"line.loss: 120%", "too large"},
           {"line.bandwidth: 5", "has no unit"},
           {"line.service: 1ms", "cannot change to a service time"},
           {"line.netem: tc qdisc add dev a root fq_codel", "cannot change its queue discipline"},
           {"source.arrivals: 1ms", "not its kind of arrivals"},
           {"source.arrivals: {replay: /etc/hostname}", "a change cannot name a file"}}) {
    // A change is checked even if the run ends before it.
    const std::string message = refusal(with_changes("{at: 1h, set: {" + set + "}}"));
    EXPECT_THAT(message, AllOf(testing::ContainsRegex("^test.yaml:[0-9]+: "), HasSubstr(cause)));
  }
  EXPECT_THAT(refusal(with_changes("{at: 1s, for: 2s, every: 2s, set: {line.loss: 1%}}")),
              HasSubstr("Make 'for' shorter"));
  EXPECT_THAT(refusal(with_changes("{at: 1s, set: {}}")), HasSubstr("is empty"));
  EXPECT_THAT(refusal(with_changes("{at: 1s, set: {line.loss: 1%}}"), {"precision=1%"}),
              HasSubstr("no one mean delay"));
  EXPECT_THAT(load(with_changes("{at: 1h, set: {line.loss: 1%}}")).warnings,
              ElementsAre(HasSubstr("the run ends before the change")));
}

TEST(Changes, AreRefusedWithTheTimeIfTheyMakeAnotherKeyInvalid) {
  const std::string aloha =
      one_link("arrivals: 1s, size: 125B", "bandwidth: 1Mbit/s, access: slotted_aloha, slot: 3ms");
  EXPECT_THAT(refusal(with_changes("{at: 3s, set: {line.bandwidth: 100kbit/s}}", aloha)),
              AllOf(HasSubstr("shorter than every packet"), HasSubstr("in force at 3 s")));
}

}  // namespace
}  // namespace linklab
