// Runs in which something rare or slow matters must not be called different from a theory that is right.

#include <cmath>

#include "report/text/summary.h"
#include "support/support.h"

namespace linklab {
namespace {

std::string network(const std::string& senders, const std::string& links) {
  return "senders: [" + senders + "]\nlinks: [" + links + "]\nreceivers: [{name: sink}]\n";
}

std::string rare_timeouts() {
  return one_link("arrivals: {poisson: 300/s}, arq: {protocol: stop_and_wait, timeout: 200ms}",
                  "service: 1ms, loss: 0.03%");
}

std::string rare_path() {
  return network(
      "{name: s, arrivals: {poisson: 500/s}, to: {a: 99.98%, b: 0.02%}}",
      "{name: a, service: {exponential: 1ms}, to: sink}, {name: b, service: 5s, servers: infinite, to: sink}");
}

std::string slow_beat() {
  return network("{name: s, arrivals: 10ms, to: a}, {name: t, arrivals: 10.001ms, to: a}",
                 "{name: a, service: 4ms, to: sink}");
}

std::string long_buffer() {
  return one_link("arrivals: {poisson: 1500/s}", "service: {exponential: 1ms}, capacity: 10000");
}

std::string with_service(const std::string& service) {
  return one_link("arrivals: {poisson: 700/s}", "service: " + service);
}

TEST(RareAndSlow, AShortRunNeverDiffersAndNamesTheCause) {
  const std::vector<std::pair<std::string, std::string>> causes = {
      {rare_timeouts(), "1 frame in 3,333"},
      {rare_path(), "'b'"},
      {slow_beat(), "repeat their pattern only every 100 s"},
      {long_buffer(), "to fill"},
      {one_link("arrivals: {bursts: {rate: 500/s, busy: 30s, idle: 30s}}", "service: 1us"), "once in 60 s"},
      {one_link("arrivals: {poisson: 500/s}", "service: 1ms, loss: {mean: 5%, burst: 500}"), "burst of loss"}};
  for (const auto& [text, cause] : causes) {
    for (int seed = 1; seed <= rounds(20); ++seed) {
      const result::Result result = simulate(text, {"seed=" + std::to_string(seed)});
      EXPECT_NE(result.verdict(), "differs") << text << result.message();
      EXPECT_THAT(result.unreliable_reason(), HasSubstr(cause)) << text;
    }
  }
}

TEST(RareAndSlow, ARareSenderOfHugePacketsDoesNotMakeTheGoodputDiffer) {
  const std::string text =
      network("{name: s, arrivals: 1ms, size: 125B, to: a}, {name: t, arrivals: {poisson: 1/s}, size: 12500B, to: a}",
              "{name: a, service: 1us, servers: infinite, to: sink}");
  for (int seed = 1; seed <= 10; ++seed)
    EXPECT_NE(simulate(text, {"duration=1s", "seed=" + std::to_string(seed)}).total().goodput().verdict(), "differs");
}

TEST(RareAndSlow, ALongRunAgreesAndItsIntervalIsTrusted) {
  for (const std::string& text : {rare_timeouts(), rare_path(), slow_beat(), long_buffer()}) {
    const result::Result result = simulate(text, {"duration=3000s"});
    EXPECT_EQ(result.verdict(), "agrees") << text << result.message();
    EXPECT_FALSE(result.total().delay().unreliable()) << text;
  }
}

// The run is judged against a scenario whose link is slower than the one that ran.
TEST(RareAndSlow, AHarmlessRareEventDoesNotHideAWrongTheory) {
  const std::string text =
      network("{name: s, arrivals: {poisson: 500/s}, to: {a: 99.999%, b: 0.001%}}",
              "{name: a, service: {exponential: 1ms}, to: sink}, {name: b, service: 1ms, to: sink}");
  const Measurement run = measure(load(text, {"duration=200s"}), {});
  const result::Result result = make_result(load(text, {"duration=200s", "a.service={exponential: 1.1ms}"}), &run);
  EXPECT_EQ(result.total().delay().verdict(), "differs");
}

TEST(HeavyTails, ARunAtHalfOfTheoryDoesNotAgree) {
  const result::Result result =
      simulate(with_service("{pareto: {mean: 1ms, shape: 2.1}}"), {"duration=1000s", "seed=147"});
  // Pollaczek-Khinchine, with E[S²] = 1 + 1 / (2.1 × 0.1).
  EXPECT_TRUE(is_near(result.total().delay().predicted(), 1e-3 * (1 + 0.7 * (1 + 1 / 0.21) / 0.6)));
  EXPECT_LT(result.total().delay().measured(), 0.6 * result.total().delay().predicted());
  EXPECT_EQ(result.verdict(), "inconclusive");
  EXPECT_TRUE(result.total().delay().unreliable());
  EXPECT_FALSE(result.total().throughput().unreliable());
  EXPECT_THAT(summarize(result), HasSubstr("? The interval may be far too narrow"));
}

TEST(HeavyTails, PrecisionDoesNotStopOnAnUnreliableInterval) {
  const result::Result result = simulate(rare_path(), {"precision=20%"});
  EXPECT_GT(result.total().sent(), 50 * 5000);
  EXPECT_FALSE(result.total().delay().unreliable());
  for (const char* service : {"{pareto: {mean: 1ms, shape: 2.1}}", "{lognormal: {mean: 1ms, stddev: 4ms}}"})
    EXPECT_THAT(precision_warning(load(with_service(service), {"precision=5%"})), HasSubstr("heavy-tailed"));
  EXPECT_EQ(precision_warning(load("mm1", {"precision=5%"})), "");
}

// The packet is handed to the meters by hand, with a lateness that a busy host might add.
TEST(Lateness, ADelayFarFromTheoryIsDistortedAndDoesNotAgree) {
  const Scenario scenario = load("dd1");
  for (const auto& [micros, verdict] : {std::pair{20, "agrees"}, {600, "distorted"}}) {
    Measurement run{.clock = Clock::kReal, .meters = std::make_unique<RunMeters>(scenario.stations(), 1, 0, true)};
    Packet packet;
    packet.lateness = std::chrono::microseconds(micros);
    run.meters->born(packet);
    run.meters->delivered(packet, std::chrono::milliseconds(1));
    run.elapsed = std::chrono::milliseconds(2);
    run.meters->close_slice(run.elapsed, true);
    run.steady = {{0, 1}, {0, 1}};
    EXPECT_EQ(make_result(scenario, &run).total().delay().verdict(), verdict);
  }
}

TEST(TinyRuns, ADeterministicOneThatEqualsTheoryAgrees) {
  for (const char* length : {"packets=1", "packets=3", "duration=3ms"})
    EXPECT_EQ(simulate("dd1", {length}).verdict(), "agrees") << length;
  const std::string in_step = one_link("arrivals: 1s, count: 5", "service: 10ms");
  EXPECT_EQ(simulate(in_step, {"packets=10"}).verdict(), "agrees");
  EXPECT_EQ(simulate("mm1", {"packets=3"}).verdict(), "inconclusive");
}

TEST(TinyRuns, ALawIsNotSaidToHoldBesideNumbersThatDiffer) {
  int explained = 0;
  for (int seed = 1; seed <= 20; ++seed) {
    const result::Result result = simulate("mm1", {"packets=7", "load=0.9", "seed=" + std::to_string(seed)});
    const result::Law& law = result.links(0).littles_law();
    if (std::abs(law.counted() - law.derived()) <= 0.05 * law.counted()) continue;
    EXPECT_THAT(summarize(result), HasSubstr("Little's law needs a longer run"));
    ++explained;
  }
  EXPECT_GT(explained, 5);
}

TEST(TinyRuns, TheFirstHistogramBinHasOnlyItsOwnShareOfTheory) {
  for (int seed = 1; seed <= 20; ++seed) {
    const result::Result result = simulate("mm1", {"packets=4", "seed=" + std::to_string(seed)});
    if (result.total().histogram().empty()) continue;
    const result::Bin& bin = result.total().histogram(0);
    // The delay of this queue is exponential with a mean of 5 ms.
    EXPECT_NEAR(bin.predicted(), std::exp(-bin.from() / 5e-3) - std::exp(-bin.to() / 5e-3), 1e-3);
  }
}

TEST(Collapse, ABacklogThatGrowsUnderResendsIsReported) {
  // After both replicas have been down, the publisher's resends overload a link that is 94% busy without them.
  const std::string text =
      network("{name: s, arrivals: {poisson: 800/s}, size: 125B, to: a}", "{name: a, bandwidth: 850kbit/s, to: b}") +
      "services: [{name: b, replication: primary_backup, replicas: 2, service: 100us, timeout: 50ms, heartbeat: 10ms,"
      " to: sink}]\n"
      "faults: [{node: b, replica: 0, at: 2s, for: 1s}, {node: b, replica: 1, at: 2s, for: 1s}]";
  for (const char* length : {"duration=10s", "packets=8000"}) {
    const result::Result result = simulate(text, {length});
    EXPECT_NE(result.verdict(), "approximate");
    EXPECT_THAT(result.message(), HasSubstr("collapsed under its own resends")) << length;
  }
  // A long path holds many packets, but their number does not grow.
  const std::string long_path =
      one_link("arrivals: {poisson: 500/s}", "propagation: 3s, discipline: codel, service: 1ms");
  EXPECT_THAT(simulate(long_path).message(), Not(HasSubstr("did not settle")));
}

}  // namespace
}  // namespace linklab
