#include <fmt/format.h>

#include "scenario/bundled.h"
#include "support/process_fixture.h"

namespace linklab {
namespace {

// Each row of the trace is one packet, so its outcomes must add up to the result's counts.
void expect_trace_matches(const std::string& json, const TempFolder& folder) {
  const auto rows = [&](const std::string& pattern) {
    return std::stod(shell("tail -n +2 t.csv | grep -c '" + pattern + "'", folder).out);
  };
  EXPECT_EQ(rows("."), json_number(json, "total.sent"));
  EXPECT_EQ(rows("delivered$"), json_number(json, "total.delivered"));
  EXPECT_EQ(rows("in_flight$"), json_number(json, "total.in_flight"));
}

TEST(Processes, EveryBundledScenarioRunsWithAProcessForEachNode) {
  for (const std::string& name : bundled_names()) {
    SCOPED_TRACE(name);
    const TempFolder folder;
    const Outcome ran = shell("linklab run " + name + " --processes --duration 0.3s --trace t.csv --json", folder);
    ASSERT_EQ(ran.status, 0) << ran.err;
    EXPECT_EQ(json_at(ran.out, "complete"), "true");
    EXPECT_GT(json_number(ran.out, "total.delivered"), 0);
    expect_trace_matches(ran.out, folder);
    EXPECT_EQ(
        jq(ran.out, "[.nodes[] | select(.kind != \"router\").name] - [.processes[].nodes[] | sub(\"/[0-9]+$\"; \"\")]"),
        "[]");
    EXPECT_EQ(jq(ran.out, "[.processes[].pid] | length == (unique | length) and length >= 2"), "true");
    EXPECT_EQ(jq(ran.out, "[.links[]? | .littles_law.holds, .utilization_law.holds | select(. == false)]"), "[]");
  }
}

TEST(Processes, ASeedGivesTheSamePacketsAndLossesAsOnTheVirtualClock) {
  const TempFolder folder;
  const std::string run = "linklab run mm1 --packets 400 --set line.loss=10% --set line.duplicate=10% --json ";
  const Outcome ran = shell(run + "--processes --trace t.csv", folder);
  const Outcome expected = shell(run + "--clock virtual --trace v.csv", folder);
  expect_trace_matches(ran.out, folder);
  const std::string counts = ".total | [.sent, .delivered, .in_flight, .dropped]";
  EXPECT_EQ(jq(ran.out, counts), jq(expected.out, counts));
  EXPECT_EQ(shell("diff <(cut -d, -f1-5,8 t.csv | sort) <(cut -d, -f1-5,8 v.csv | sort)", folder).out, "");
  EXPECT_EQ(jq(ran.out, "[.paths[] | [.from, .to, .lost, .delay.measured > 0]]"),
            R"([["source","line",0,true],["line","sink",0,true]])");
  EXPECT_GT(json_number(ran.out, "total.delay.measured"), json_number(ran.out, "total.model_delay.measured"));
  EXPECT_EQ(jq(ran.out, ".total | .model_delay.measured - .queueing.measured - .transmission.measured | fabs < 1e-9"),
            "true");
}

TEST(Processes, NodesThatShareStateShareAProcessAndTheUserIsTold) {
  const Outcome ran = shell("linklab run finite-population --set line.duplicate=20% --processes --packets 200 --json");
  EXPECT_THAT(ran.err, HasSubstr("share one process"));
  EXPECT_EQ(jq(ran.out, "[(.processes | length), .total.delivered, .complete]"), "[1,200,true]");
}

TEST(Processes, AReplicaCrashesAsAKilledProcessAndRecoversAsANewOne) {
  for (const std::string scheme : {"primary_backup", "active", "none"}) {
    SCOPED_TRACE(scheme);
    const TempFolder folder;
    folder.write("s.yaml", fmt::format(R"(packets: 300
senders: [{{name: source, arrivals: 5ms, to: broker}}]
services: [{{name: broker, replication: {}, timeout: 200ms, to: sink}}]
receivers: [{{name: sink}}]
faults: [{{node: broker, replica: 0, at: 302ms, for: 600ms}}])",
                                       scheme));
    const Outcome ran = shell("linklab run s.yaml --processes --trace t.csv --json", folder);
    ASSERT_EQ(ran.status, 0) << ran.err;
    expect_trace_matches(ran.out, folder);
    EXPECT_EQ(jq(ran.out, "[.processes[].nodes[0]] | length - (unique | length)"), "1");
    EXPECT_EQ(jq(ran.out, "[.services[0].crashes, .total.in_flight, .total.dropped.host]"), "[1,0,0]");
    // Without replication, the 120 messages that are due during the outage are lost, give or take the host's lateness.
    EXPECT_NEAR(json_number(ran.out, "total.dropped.node_down"), scheme == "none" ? 120 : 0, scheme == "none" ? 60 : 0);
  }
}

TEST(Processes, WorksWithCompareSweepTheTimelineCapturesAndTheReport) {
  const TempFolder folder;
  const auto run = [&](const std::string& words) {
    return shell("linklab " + words + " --processes --duration 0.3s --json", folder).out;
  };
  EXPECT_EQ(jq(run("compare multiplexing --access statistical,fdm"), "[.runs[].processes | length]"), "[3,3]");
  EXPECT_EQ(jq(run("sweep mm1 --vary load=0.2,0.4"), "[.runs[].processes | length]"), "[3,3]");
  EXPECT_EQ(jq(run("run mm1 --timeline 100ms"), ".links[0].timeline | length"), "4");
  const std::string json = run("run weak-crc --set source.arrivals=2ms --pcap p.pcap --out saved");
  EXPECT_EQ(std::stod(shell("tshark -r p.pcap | wc -l", folder).out), json_number(json, "total.delivered"));
  EXPECT_THAT(folder.read("saved/report.html"),
              AllOf(HasSubstr("on local, pid"), HasSubstr("Real path"), HasSubstr("--processes")));
  EXPECT_EQ(shell("linklab report saved/result.json -o again.html && cmp saved/report.html again.html", folder).status,
            0);
  EXPECT_EQ(shell("linklab run weak-crc --set source.arrivals=2ms --duration 0.3s --out saved", folder).status, 2);
}

TEST(Processes, RefusesWhatCannotWorkWithAReason) {
  for (const auto& [words, reason] : std::vector<std::pair<std::string, std::string>>{
           {"--processes --clock virtual", "virtual clock"},
           {"--machine 'b=127.0.0.1 via env'", "no node runs on the machine 'b'"},
           {"--processes --remote-program x", "Add --machine"}}) {
    const Outcome ran = shell("linklab run mm1 " + words);
    EXPECT_EQ(ran.status, 2) << words;
    EXPECT_THAT(ran.err, HasSubstr(reason));
  }
}

// Starts a long run, waits until its agent and three workers are up, and does something to them.
Outcome disturb(const std::string& action, const TempFolder& folder) {
  return shell(kProcessFunctions + fmt::format(R"sh(set -m
linklab run mm1 --processes --duration 200s --trace t.csv --json & run=$!
await_workers $run 4; sleep 1; all=($(descendants $run))
{}
wait $run; status=$?
none_left "${{all[@]}}" || status=99
exit $status)sh",
                                               action),
               folder);
}

TEST(Processes, AProcessThatDiesOrFallsSilentEndsTheRunWithItsResultsSoFar) {
  for (const auto& [action, cause] :
       std::vector<std::pair<std::string, std::string>>{{"kill -9 ${all[2]}", "killed by signal 9"},
                                                        {"kill -STOP ${all[2]}", "has been silent"},
                                                        {"kill -9 ${all[0]}", "the process that starts the nodes"}}) {
    SCOPED_TRACE(action);
    const TempFolder folder;
    const Outcome ran = disturb(action, folder);
    EXPECT_EQ(ran.status, 1);
    EXPECT_THAT(ran.err, HasSubstr(cause));
    EXPECT_THAT(json_at(ran.out, "message"), HasSubstr(cause));
    EXPECT_EQ(json_at(ran.out, "complete"), "false");
    EXPECT_GT(json_number(ran.out, "total.delivered"), 0);
    expect_trace_matches(ran.out, folder);
  }
}

TEST(Processes, CtrlCKeepsTheResultsAndNoProcessOutlivesTheRun) {
  const TempFolder folder;
  const Outcome ran = disturb("kill -INT -- -$run", folder);
  EXPECT_EQ(ran.status, 130) << ran.err;
  EXPECT_GT(json_number(ran.out, "total.delivered"), 0);
  expect_trace_matches(ran.out, folder);
  EXPECT_EQ(disturb("kill -9 $run", folder).status, 137);
}

TEST(Processes, CountsAndIgnoresDatagramsFromUnknownSenders) {
  const Outcome ran = shell(kProcessFunctions + std::string(R"sh(set -m
linklab run path --processes --duration 200s --json -v 2>log & run=$!
await_workers $run 3
port=$(grep -oP 'node 1 is at 127.0.0.1:\K[0-9]+' log)
for i in 1 2 3; do echo noise >/dev/udp/127.0.0.1/$port; done
sleep 1.5; kill -INT $run; wait $run)sh"));
  EXPECT_EQ(jq(ran.out, "[.fidelity.strangers, .total.dropped.host, .total.delivered > 0]"), "[3,0,true]");
}

}  // namespace
}  // namespace linklab
