#include "theory/network/closed_network.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/text/text.h"
#include "theory/algorithm_traits.h"
#include "theory/network/flows.h"
#include "theory/queues/birth_death.h"

namespace linklab {
namespace {

// A link with a nonzero transmission time, and the mean number of visits that a packet makes to it.
struct QueueVisit {
  size_t link = 0;
  double visits = 0;
  Seconds service;
};

// Why the link keeps the network from having a product-form solution (the BCMP conditions). It is empty if it does not.
std::string why_no_product_form(const LinkSpec& link, const SenderSpec& sender, bool is_only_queue) {
  const QueueSpec& queueing = link.queueing;
  const Distribution distribution = link.transmission(sender).distribution;
  const bool varies = !link.processing.distribution.is_constant() || !link.propagation.distribution.is_constant();
  if (link.impairments.any() || !link.access.is_statistical() || (varies && !link.reorder))
    return "it loses packets, is shared or has jitter";
  if (!sends_at_once_when_idle(queueing.discipline))
    return "it has the queue discipline " + in_quotes(queueing.discipline.name);
  if (distribution.is_zero()) return "";
  const bool is_plain =
      queueing.discipline.is_one_of({DisciplineKind::kFifo, DisciplineKind::kLifo, DisciplineKind::kPriority}) &&
      distribution.shape() == Distribution::Shape::kExponential;
  if (!is_plain && queueing.discipline != DisciplineKind::kProcessorSharing)
    return "its transmission times are not exponential";
  if (!queueing.speeds.empty() || queueing.buffer_size) return "its servers differ, or its buffer is given in bytes";
  if (!is_only_queue &&
      (queueing.servers > 1 || queueing.is_limited() || (link.bandwidth && !distribution.is_constant()))) {
    return "in a closed network the formulas need single servers with unlimited buffers and independent transmission "
           "times";
  }
  return queueing.is_limited() && link.processing.mean().value + link.propagation.mean().value > 0
             ? "it has both a finite buffer and a processing or propagation delay"
             : "";
}

// The variance that each cycle adds to a station's timing, from the times that are drawn from a continuous range.
// Without any, stations that are in step stay in step, whereas the formulas average over all offsets between them.
double timing_variance(const Scenario& scenario, const SenderSpec& sender, const RoutingChain& routing) {
  const auto variance = [](const Distribution& time) {
    return time.shape() == Distribution::Shape::kDiscrete ? 0 : time.variability() * time.mean() * time.mean();
  };
  double sum = variance(sender.arrivals.gaps.distribution);
  const std::vector<double> visits = routing.visits();
  for (size_t i = 0; i < visits.size(); ++i) {
    const LinkSpec& link = scenario.links[routing.steps()[i].link];
    sum += visits[i] * (variance(link.transmission(sender).distribution) + variance(link.processing.distribution) +
                        variance(link.propagation.distribution));
  }
  return sum;
}

// Why the formulas do not fit the sender's network. It is empty if they do.
std::string why_not_solvable(const Scenario& scenario, const Traffic& traffic, size_t sender, bool is_only_queue,
                             Seconds time_outside) {
  const SenderSpec& spec = scenario.senders[sender];
  for (const RoutingChain::Step& step : traffic.route(sender).routing.steps()) {
    const LinkSpec& link = scenario.links[step.link];
    std::string reason =
        traffic.flow_count(step.link) > 1 ? "other traffic passes too" : why_no_product_form(link, spec, is_only_queue);
    if (link.queueing.is_limited() && (time_outside > spec.arrivals.gaps.mean() || time_outside.value == 0))
      reason = "a blocked packet skips the rest of its path";
    if (link.to.balance == Balance::kRoundRobin || link.to.balance == Balance::kShortestQueue)
      reason = "packets are not routed at random";
    if (!reason.empty())
      return fmt::format("the formulas for a finite population do not fit {}: {}", in_quotes(link.name), reason);
  }
  return "";
}

void fill_link(LinkPrediction& link, Rate throughput, Seconds service, double in_system, uint32_t servers) {
  link.inexact_reason.clear();
  link.rate_accuracy = RateAccuracy::kExact;
  link.throughput = throughput;
  link.offered_load = throughput * service / servers;
  link.utilization = link.offered_load;
  link.in_system = in_system;
  link.in_queue = std::max(0.0, in_system - throughput * service);
  link.delay = Seconds(in_system / throughput.value);
  link.wait = Seconds(*link.in_queue / throughput.value);
}

// The machine-repair model, or Engset's if the queue is finite. Returns the rate at which packets are sent.
Rate solve_machine_repair(const LinkSpec& spec, const QueueVisit& queue, uint32_t stations, Seconds time_outside,
                          LinkPrediction& link) {
  const uint32_t servers = spec.queueing.servers;
  const double load_per_station = queue.service / std::max(time_outside, queue.service * 1e-12);
  const size_t last = std::min<uint64_t>(stations, spec.queueing.capacity());
  const std::vector<double> states = birth_death_states(last, [&](size_t n) {
    return load_per_station * static_cast<double>(stations - n + 1) / static_cast<double>(std::min<size_t>(n, servers));
  });
  double in_system = 0;
  double busy = 0;
  double arriving = 0;
  double seen = 0;
  for (size_t n = 0; n <= last; ++n) {
    in_system += states[n] * static_cast<double>(n);
    busy += states[n] * static_cast<double>(std::min<size_t>(n, servers));
    arriving += states[n] * static_cast<double>(stations - n);
    seen += states[n] * static_cast<double>((stations - n) * n);
  }
  const Rate carried = rate_of(queue.service) * busy;
  fill_link(link, carried, queue.service, in_system, servers);
  link.model =
      fmt::format("M/M/{}/{}/{}", spec.queueing.has_infinite_servers() ? "∞" : std::to_string(servers), last, stations);
  link.states = list_states([&](size_t n) { return n <= last ? states[n] : 1; });
  link.blocking = states[last] * static_cast<double>(stations - last) / arriving;
  link.seen_on_arrival = seen / arriving;
  return carried / (1 - *link.blocking);
}

// Reiser and Lavenberg's mean value analysis. By the arrival theorem, a packet finds the network in the steady state
// that it would have with one station fewer.
Rate mean_value_analysis(const std::vector<QueueVisit>& visited, uint32_t stations, Seconds time_outside,
                         std::vector<LinkPrediction>& links) {
  std::vector<double> queues(visited.size());
  Rate sent;
  for (uint32_t n = 1; n <= stations; ++n) {
    Seconds cycle = time_outside;
    for (size_t i = 0; i < visited.size(); ++i) cycle += visited[i].service * (visited[i].visits * (1 + queues[i]));
    sent = rate_of(cycle) * n;
    for (size_t i = 0; i < visited.size(); ++i)
      queues[i] = sent * visited[i].service * visited[i].visits * (1 + queues[i]);
  }
  for (size_t i = 0; i < visited.size(); ++i) {
    fill_link(links[visited[i].link], sent * visited[i].visits, visited[i].service, queues[i], 1);
    links[visited[i].link].model = "closed network";
  }
  return sent;
}

}  // namespace

FlowPrediction predict_closed_network(const Scenario& scenario, const Traffic& traffic, size_t sender,
                                      std::vector<LinkPrediction>& links) {
  const SenderSpec& spec = scenario.senders[sender];
  const RoutingChain& routing = traffic.route(sender).routing;
  const std::vector<double> visits = routing.visits();
  FlowPrediction flow = with_no_delay();
  std::vector<QueueVisit> visited;
  for (size_t i = 0; i < visits.size(); ++i) {
    const LinkSpec& link = scenario.links[routing.steps()[i].link];
    const Seconds service = link.transmission(spec).mean();
    if (service.value > 0) visited.push_back({routing.steps()[i].link, visits[i], service});
    *flow.processing += link.processing.mean() * visits[i];
    *flow.transmission += service * visits[i];
    *flow.propagation += link.propagation.mean() * visits[i];
  }
  const bool is_only_queue = visited.size() == 1 && routing.is_one_path();
  const Seconds time_outside = spec.arrivals.gaps.mean() + *flow.processing + *flow.propagation;
  if (const std::string reason = why_not_solvable(scenario, traffic, sender, is_only_queue, time_outside);
      !reason.empty())
    return {.inexact_reason = reason, .rate_accuracy = RateAccuracy::kUnknown};
  const auto has_contention = [&](const QueueVisit& queue) {
    return scenario.links[queue.link].queueing.servers < spec.count;
  };
  const bool offsets_matter =
      std::ranges::any_of(visited, has_contention) && (!is_only_queue || time_outside.value != 0);
  const double variance = timing_variance(scenario, spec, routing);
  if (offsets_matter && variance == 0) {
    return {.inexact_reason =
                "the stations of " + in_quotes(spec.name) + " stay in step, so their delay depends on how they start",
            .rate_accuracy = RateAccuracy::kUnknown};
  }
  if (spec.to.balance == Balance::kRoundRobin || spec.to.balance == Balance::kShortestQueue ||
      (visited.empty() && time_outside.value == 0)) {
    return {.inexact_reason = "the formulas for a finite population need paths that are chosen at random and take time",
            .rate_accuracy = RateAccuracy::kUnknown};
  }
  flow.sent = is_only_queue ? solve_machine_repair(scenario.links[visited[0].link], visited[0], spec.count,
                                                   time_outside, links[visited[0].link])
                            : mean_value_analysis(visited, spec.count, time_outside, links);
  flow.loss = is_only_queue ? links[visited[0].link].blocking : 0;
  for (const QueueVisit& queue : visited) *flow.queueing += *links[queue.link].wait * queue.visits;
  flow.throughput = flow.carried = flow.sent * (1 - *flow.loss);
  flow.goodput = Bandwidth(flow.carried.value * spec.size.mean().value);
  // The offsets between stations drift like a random walk, which has to cover a whole cycle.
  const double cycle = (time_outside + *flow.transmission).value;
  flow.relaxation_packets = spec.count * (offsets_matter ? std::max(1.0, cycle * cycle / variance / 10) : 1);
  return flow;
}

}  // namespace linklab
