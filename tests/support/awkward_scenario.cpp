#include "support/awkward_scenario.h"

#include <fmt/format.h>

#include <cmath>

#include "support/support.h"

namespace linklab {
namespace {

// A distribution with about this mean, in microseconds.
std::string awkward_times(Random& random, double micros) {
  const std::string shape =
      pick(random, {"{0}us", "{0}us", "{{exponential: {0}us}}", "{{exponential: {0}us}}", "{{exponential: {0}us}}",
                    "{{uniform: [0us, {1}us]}}", "{{erlang: {{mean: {0}us, stages: 4}}}}",
                    "{{lognormal: {{mean: {0}us, stddev: {1}us}}}}", "{{pareto: {{mean: {0}us, shape: 2.5}}}}",
                    "{{pareto: {{mean: {0}us, shape: 4.5}}}}",
                    "{{hyperexponential: [{{probability: 0.999, mean: {0}us}}, {{probability: 0.001, mean: {2}us}}]}}",
                    "{{discrete: [{{probability: 0.999, value: {0}us}}, {{probability: 0.001, value: {2}us}}]}}"});
  return fmt::format(fmt::runtime(shape), micros, 2 * micros, 100 * micros);
}

double pick_number(Random& random, const std::vector<double>& choices) { return choices[random.below(choices.size())]; }

std::string awkward_arrivals(Random& random, double rate) {
  const std::string poisson = fmt::format("{{poisson: {}/s}}", rate);
  const double gap = 1e6 / rate;
  const double burst = pick_number(random, {1e4, 1e6, 3e7});
  const double stations = pick_number(random, {2, 20, 500});
  return pick(random, {poisson, poisson, poisson, poisson, poisson, poisson, awkward_times(random, gap),
                       fmt::format("{}us", std::round(gap) + pick_number(random, {0, 0.1, 1})),
                       fmt::format("{{poisson: {}/s}}, count: {}", rate / stations, stations),
                       fmt::format("{}, count: {}", awkward_times(random, gap * stations), stations),
                       fmt::format("{{think: {}}}, count: {}", awkward_times(random, gap * stations), stations),
                       fmt::format("{{bursts: {{rate: {}/s, busy: {}, idle: {}}}}}", 2 * rate,
                                   awkward_times(random, burst), awkward_times(random, burst))});
}

std::string awkward_link(Random& random) {
  const double slow = pick_number(random, {1e3, 1e5, 2e6});
  if (random.chance(0.15)) return "servers: infinite, service: " + awkward_times(random, slow);
  std::string keys = pick(random, {"service: {exponential: 1ms}", "service: " + awkward_times(random, 1000),
                                   "service: " + awkward_times(random, 1000), "bandwidth: 1Mbit/s"});
  keys += pick(random, {"", "", "", "", "", ", buffer: 0", ", buffer: 10", ", buffer: 300", ", buffer: 10000",
                        ", servers: 2", ", discipline: lifo", ", discipline: priority",
                        ", discipline: preemptive_priority", ", discipline: processor_sharing", ", access: fdm",
                        ", access: tdm", ", access: slotted_aloha, slot: 1ms, buffered: false, retry: 0.05"});
  if (random.chance(0.3))
    keys += ", propagation: " + awkward_times(random, slow) + pick(random, {"", ", reorder: true"});
  if (random.chance(0.25)) {
    keys += pick(random, {", loss: 20%", ", loss: 0.01%", ", loss: {mean: 5%, burst: 500}", ", duplicate: 0.1%",
                          ", loss: {mean: 0.1%, burst: 20}", ", bit_error_rate: 1e-7"});
  }
  return keys;
}

std::string awkward_network(Random& random) {
  const double rate = pick_number(random, {20, 300, 500, 700, 900, 980, 1020, 1500});
  const double second = pick_number(random, {0, 0, 0.5, 0.001});
  const auto size = [&] { return pick(random, {"125B", "125B", "{exponential: 125B}"}); };
  std::string text = fmt::format("senders:\n- {{name: s, arrivals: {}, size: {}, to: {}}}\n",
                                 awkward_arrivals(random, rate * (1 - second)), size(),
                                 pick(random, {"a", "a", "a", "a", "{a: 99.95%, b: 0.05%}", "{a: 50%, b: 50%}"}));
  if (second > 0) {
    text += fmt::format("- {{name: t, arrivals: {}, size: {}, priority: 1, to: {}}}\n",
                        awkward_arrivals(random, rate * second), second < 0.01 ? "12500B" : size(),
                        pick(random, {"a", "a", "b"}));
  }
  const std::string onward =
      pick(random, {"sink", "sink", "sink", "b", "{b: 0.1%, sink: 99.9%}", "{a: 10%, sink: 90%}"});
  const std::string first = awkward_link(random);
  return text + fmt::format("links:\n- {{name: a, {}, to: {}}}\n- {{name: b, {}, to: sink}}\n", first, onward,
                            awkward_link(random));
}

std::string awkward_arq(Random& random) {
  const std::string arrivals = pick(random, {"saturated", "{poisson: 100/s}", "{poisson: 300/s}"});
  const std::string protocol =
      pick(random, {"stop_and_wait", "stop_and_wait", "go_back_n, window: 16", "selective_repeat, window: 2000"});
  const std::string timeout = pick(random, {"3ms", "20ms", "200ms", "2s"});
  const std::string errors = pick(random, {"loss: 10%", "loss: 0.5%", "loss: 0.03%", "bit_error_rate: 1e-7"});
  return fmt::format(
      "senders: [{{name: s, arrivals: {}, size: 121B, crc: CRC-32, to: a,\n"
      "           arq: {{protocol: {}, timeout: {}, ack_route: [b]}}}}]\n"
      "links: [{{name: a, bandwidth: 1Mbit/s, {}, to: sink}}, {{name: b, propagation: 500us{}}}]\n",
      arrivals, protocol, timeout, errors, pick(random, {"", "", ", loss: 0.05%"}));
}

std::string awkward_service(Random& random) {
  const std::string scheme = pick(random, {"none", "active, replicas: 2", "primary_backup, replicas: 2"});
  const std::string service = awkward_times(random, 1000);
  const std::string faults = pick(random, {"", "faults: [{node: broker, mtbf: 200ms, mttr: 50ms}]\n",
                                           "faults: [{node: broker, mtbf: 30s, mttr: 5s}]\n"});
  return fmt::format(
      "senders: [{{name: s, arrivals: {{poisson: 500/s}}, to: broker}}]\n"
      "services: [{{name: broker, replication: {}, service: {}, to: sink}}]\n{}",
      scheme, service, faults);
}

}  // namespace

std::string awkward_scenario(Random& random) {
  std::string text = fmt::format("seed: {}\n", random.below(1'000'000));
  const uint32_t kind = random.below(10);
  if (kind == 0) text += awkward_arq(random);
  if (kind == 1) text += awkward_service(random);
  if (kind > 1) text += awkward_network(random);
  // A channel that has collapsed would take hours to deliver a given number of packets.
  const bool may_collapse = text.find("aloha") != std::string::npos;
  text += !may_collapse && random.chance(0.3) ? pick(random, {"packets: 500\n", "packets: 50000\n"})
                                              : pick(random, {"duration: 1s\n", "duration: 10s\n", "duration: 10s\n",
                                                              "duration: 100s\n", "duration: 30s\nwarmup: 1s\n"});
  return text + "receivers: [{name: sink}]\n";
}

}  // namespace linklab
