#include <fmt/format.h>

#include "program.h"
#include "rows.h"

namespace linklab::bench {
namespace {

// CUBIC flows on one link with a round trip of 40 ms and a buffer of one bandwidth-delay product.
std::string dumbbell(int flows, double megabits) {
  return fmt::format(
      "hosts: [a, b]\n"
      "links: [{{name: line, between: [a, b], bandwidth: {}Mbit/s, propagation: 20ms, buffer: {}}}]\n"
      "senders: [{{name: bulk, from: a, to: b, arrivals: saturated, tcp: cubic, count: {}, start: {{uniform: [0s, "
      "100ms]}}}}]\n",
      megabits, static_cast<int>(megabits * 10 / 3), flows);
}

Finished run_flows(int flows, double megabits, double seconds) {
  return run_linklab(fmt::format("run - --clock virtual --duration {}s", seconds), dumbbell(flows, megabits));
}

// A child's peak memory starts at its parent's, which has grown by now. GNU time is a small parent.
double kilobytes_for(double seconds) {
  const std::string script =
      R"(/usr/bin/time -f '{"peak": %M}' "$0" run - --clock virtual --duration "$1" 2>&1 >/dev/null)";
  return Program({"/bin/sh", "-c", script, LINKLAB_PROGRAM, fmt::format("{}s", seconds)}, dumbbell(10, 100))
      .wait()
      .number("peak");
}

double segment_rate(const Finished& run) { return run.number("total.delivered") / run.wall.value; }

Readings tcp_speed() {
  const double rate = segment_rate(run_flows(10, 100, 600));
  Readings readings = {{"million segments/s, start-up included", rate / 1e6}};
#ifdef NS3_TCP_PROGRAM
  const double ns3 = Program({NS3_TCP_PROGRAM}, "").wait().number("rate");
  readings.push_back({"ns-3: thousand segments/s", ns3 / 1e3});
  readings.push_back({.what = "relative to ns-3", .value = rate / ns3, .at_least = 80});
#endif
  return readings;
}

Readings tcp_flows() {
  const Finished few = run_flows(10, 100, 600);
  return {{"100 Mbit/s: time per segment over that of 10 flows",
           segment_rate(few) / segment_rate(run_flows(10'000, 100, 600)), 3},
          {"10 Gbit/s: the same", segment_rate(few) / segment_rate(run_flows(10'000, 10'000, 10)), 3},
          {"10 flows: memory for ten times the length", kilobytes_for(1000) / kilobytes_for(100), 1.2}};
}

// The routers form a grid of 25 by 40, with a host at two opposite corners.
Readings routing() {
  std::string routers;
  std::string links = "- {name: first, between: [a, r0]}\n- {name: last, between: [b, r999]}\n";
  for (int i = 0; i < 1000; ++i) {
    routers += fmt::format("- r{}\n", i);
    for (const int next : {i % 40 < 39 ? i + 1 : 1000, i + 40}) {
      if (next < 1000)
        links +=
            fmt::format("- {{name: l{0}_{1}, between: [r{0}, r{1}], bandwidth: 1Gbit/s, propagation: 1ms}}\n", i, next);
    }
  }
  const std::string scenario = fmt::format(
      "hosts: [a, b]\nrouters:\n{}links:\n{}senders: [{{name: s, from: a, to: b, arrivals: once}}]\n", routers, links);
  return {{"time to load, run one packet and print, s", run_linklab("run - --clock virtual", scenario).wall.value, 1}};
}

}  // namespace

std::vector<Row> tcp_rows() {
  return {{"tcp", "Virtual, ten CUBIC flows at 100 Mbit/s", tcp_speed},
          {"tcp-flows", "Virtual, 10,000 CUBIC flows", tcp_flows},
          {"routing", "A grid of 1,000 routers and 1,937 two-way links", routing}};
}

}  // namespace linklab::bench
