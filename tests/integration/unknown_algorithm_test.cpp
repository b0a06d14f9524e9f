// Queue disciplines and access methods can be added without touching theory. Theory must then predict nothing, and say
// why.

#include <string>

#include "support/support.h"
#include "theory/queues/transient.h"

namespace linklab {
namespace {

// Runs the scenario as it is, and judges the run as if that link used an algorithm that theory has never heard of.
result::Result run_with_unknown(const std::string& text, const Settings& settings, size_t link, bool is_access) {
  Scenario scenario = load(text, settings);
  const Measurement run = measure(scenario, {});
  (is_access ? scenario.links.at(link).access.method.name : scenario.links.at(link).queueing.discipline.name) =
      "invented";
  return make_result(scenario, &run);
}

void expect_no_model(const std::string& text, Settings settings = {}, size_t link = 0) {
  settings.emplace_back("packets=2000");
  for (const bool is_access : {false, true}) {
    SCOPED_TRACE(text + (is_access ? ", access" : ", discipline"));
    const result::Result result = run_with_unknown(text, settings, link, is_access);
    EXPECT_EQ(result.verdict(), "no_model");
    EXPECT_THAT(result.message(), HasSubstr(is_access ? "access method 'invented'" : "queue discipline 'invented'"));
    EXPECT_FALSE(result.total().delay().has_predicted() || result.total().throughput().has_predicted());
    const result::Link& unknown = result.links(static_cast<int>(link));
    EXPECT_TRUE(unknown.stable());
    EXPECT_FALSE(unknown.exact() || unknown.wait().has_predicted() || unknown.utilization().has_predicted());
  }
}

TEST(UnknownAlgorithm, HasNoModelWhateverTheTraffic) {
  for (const char* name : {"mm1", "dd1", "mmck", "erlang-b", "priority", "finite-population", "jackson", "arq", "fdm",
                           "tdm", "aloha", "csma"})
    expect_no_model(name);
  expect_no_model("mm1", {"theory=M/M/1"});
}

TEST(UnknownAlgorithm, HasNoModelOnThePathOfAcknowledgementsOrReplicas) {
  expect_no_model("arq", {}, 1);
  expect_no_model("failover", {"faults="});
}

TEST(UnknownAlgorithm, IsNotCalledUnstableSinceItMayDropPackets) {
  ASSERT_EQ(foretell("mm1", {"load=2"}).verdict(), "unstable");
  expect_no_model("mm1", {"load=2"});
  const Settings slow_replicas = {"faults=", "broker.replication=active", "backplane.bandwidth=10kbit"};
  ASSERT_EQ(foretell("failover", slow_replicas).verdict(), "unstable");
  expect_no_model("failover", slow_replicas);
}

TEST(UnknownAlgorithm, LeavesLaterLinksWithoutAPrediction) {
  const std::string text =
      "senders: [{name: s, arrivals: {poisson: 500/s}, to: a}]\n"
      "links: [{name: a, service: {exponential: 1ms}, to: b}, {name: b, service: {exponential: 1ms}, to: sink}]\n"
      "receivers: [{name: sink}]";
  EXPECT_FALSE(run_with_unknown(text, {}, 0, false).links(1).wait().has_predicted());
  EXPECT_TRUE(is_near(run_with_unknown(text, {}, 1, false).links(0).wait().predicted(), 0.001));
}

TEST(UnknownAlgorithm, IsDescribedByItsLabelAndTraits) {
  const result::Result result = run_with_unknown("aloha", {"packets=100"}, 0, true);
  EXPECT_EQ(result.links(0).model(), "slotted ALOHA");
  EXPECT_TRUE(result.links(0).slotted());
}

TEST(UnknownAlgorithm, HasNoTransient) {
  Scenario scenario = load("mm1");
  ASSERT_EQ(predict_transient(scenario, 0, Seconds(0.01), 3).size(), 3U);
  scenario.links[0].queueing.discipline.name = "invented";
  EXPECT_TRUE(predict_transient(scenario, 0, Seconds(0.01), 3).empty());
}

}  // namespace
}  // namespace linklab
