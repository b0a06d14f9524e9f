#include "theory/network/population.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/text/text.h"
#include "theory/network/flows.h"
#include "theory/queues/birth_death.h"

namespace linklab {
namespace {

// A link that takes time, and how often each packet passes it.
struct Stop {
  size_t link = 0;
  double visits = 0;
  Seconds service;
};

// What keeps the network from having the product form, if anything.
std::string why_no_product_form(const LinkSpec& link, const SenderSpec& sender, bool is_only_stop) {
  const QueueSpec& queueing = link.queueing;
  const Distribution distribution = link.transmission(sender).distribution;
  const bool varies = !link.processing.distribution.is_constant() || !link.propagation.distribution.is_constant();
  if (link.impairments.any() || !link.access.is_statistical() || (varies && !link.reorder))
    return "it loses packets, is shared or has jitter";
  if (distribution.is_zero()) return "";
  const bool is_plain =
      queueing.discipline.is_one_of({DisciplineKind::kFifo, DisciplineKind::kLifo, DisciplineKind::kPriority}) &&
      distribution.shape() == Distribution::Shape::kExponential;
  if (!is_plain && queueing.discipline != DisciplineKind::kProcessorSharing)
    return "its transmission times are not exponential";
  if (!queueing.speeds.empty() || queueing.buffer_size) return "its servers differ, or its buffer is a size";
  if (!is_only_stop &&
      (queueing.servers > 1 || queueing.is_limited() || (link.bandwidth && !distribution.is_constant()))) {
    return "in a closed network the formulas need single servers with unlimited room that draw their times afresh";
  }
  return queueing.is_limited() && link.processing.mean().value + link.propagation.mean().value > 0
             ? "it has both a limit and a pure delay"
             : "";
}

void fill_link(LinkPrediction& link, Rate throughput, Seconds service, double in_system, uint32_t servers) {
  link.inexact_reason.clear();
  link.rates = Rates::kExact;
  link.throughput = throughput;
  link.offered_load = throughput * service / servers;
  link.utilization = link.offered_load;
  link.in_system = in_system;
  link.in_queue = std::max(0.0, in_system - throughput * service);
  link.delay = Seconds(in_system / throughput.value);
  link.wait = Seconds(*link.in_queue / throughput.value);
}

// The machine-repair model, or Engset's if the queue is finite. Returns the rate at which packets are sent.
Rate solve_one_stop(const LinkSpec& spec, const Stop& stop, uint32_t stations, Seconds away, LinkPrediction& link) {
  const uint32_t servers = spec.queueing.servers;
  const double eagerness = stop.service / std::max(away, stop.service * 1e-12);
  const size_t last = std::min<uint64_t>(stations, spec.queueing.capacity());
  const std::vector<double> states = birth_death_states(last, [&](size_t n) {
    return eagerness * static_cast<double>(stations - n + 1) / static_cast<double>(std::min<size_t>(n, servers));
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
  const Rate carried = rate_of(stop.service) * busy;
  fill_link(link, carried, stop.service, in_system, servers);
  link.model = fmt::format("M/M/{}/{}/{}", servers, last, stations);
  link.states = list_states([&](size_t n) { return n <= last ? states[n] : 1; });
  link.blocking = states[last] * static_cast<double>(stations - last) / arriving;
  link.seen_on_arrival = seen / arriving;
  return carried / (1 - *link.blocking);
}

// Reiser and Lavenberg's mean value analysis: an arrival sees the network as it is with one station fewer.
Rate solve_stops(const std::vector<Stop>& stops, uint32_t stations, Seconds away, std::vector<LinkPrediction>& links) {
  std::vector<double> queues(stops.size());
  Rate sent;
  for (uint32_t n = 1; n <= stations; ++n) {
    Seconds cycle = away;
    for (size_t i = 0; i < stops.size(); ++i) cycle += stops[i].service * (stops[i].visits * (1 + queues[i]));
    sent = rate_of(cycle) * n;
    for (size_t i = 0; i < stops.size(); ++i) queues[i] = sent * stops[i].service * stops[i].visits * (1 + queues[i]);
  }
  for (size_t i = 0; i < stops.size(); ++i) {
    fill_link(links[stops[i].link], sent * stops[i].visits, stops[i].service, queues[i], 1);
    links[stops[i].link].model = "closed network";
  }
  return sent;
}

}  // namespace

FlowPrediction predict_population(const Scenario& scenario, const Traffic& traffic, size_t sender,
                                  std::vector<LinkPrediction>& links) {
  const SenderSpec& spec = scenario.senders[sender];
  const RoutingChain& walk = traffic.journey(sender).walk;
  const std::vector<double> visits = walk.visits();
  FlowPrediction flow = with_no_delay();
  std::vector<Stop> stops;
  for (size_t i = 0; i < visits.size(); ++i) {
    const LinkSpec& link = scenario.links[walk.steps()[i].link];
    const Seconds service = link.transmission(spec).mean();
    if (service.value > 0) stops.push_back({walk.steps()[i].link, visits[i], service});
    *flow.processing += link.processing.mean() * visits[i];
    *flow.transmission += service * visits[i];
    *flow.propagation += link.propagation.mean() * visits[i];
  }
  const bool is_only_stop = stops.size() == 1 && walk.is_one_path();
  const Seconds away = spec.arrivals.gaps.mean() + *flow.processing + *flow.propagation;
  for (const RoutingChain::Step& step : walk.steps()) {
    const LinkSpec& link = scenario.links[step.link];
    std::string reason =
        traffic.users(step.link) > 1 ? "other traffic passes too" : why_no_product_form(link, spec, is_only_stop);
    if (link.queueing.is_limited() && (away > spec.arrivals.gaps.mean() || away.value == 0))
      reason = "a blocked packet skips the rest of its way";
    if (link.to.balance == Balance::kRoundRobin || link.to.balance == Balance::kShortestQueue)
      reason = "packets are not dealt out at random";
    if (!reason.empty())
      return {.inexact_reason =
                  fmt::format("the formulas for a finite population do not fit {}: {}", in_quotes(link.name), reason),
              .rates = Rates::kUnknown};
  }
  if (spec.to.balance == Balance::kRoundRobin || spec.to.balance == Balance::kShortestQueue ||
      (stops.empty() && away.value == 0)) {
    return {.inexact_reason = "the formulas for a finite population need ways that are chosen at random and take time",
            .rates = Rates::kUnknown};
  }
  flow.sent = is_only_stop
                  ? solve_one_stop(scenario.links[stops[0].link], stops[0], spec.count, away, links[stops[0].link])
                  : solve_stops(stops, spec.count, away, links);
  flow.loss = is_only_stop ? links[stops[0].link].blocking : 0;
  for (const Stop& stop : stops) *flow.queueing += *links[stop.link].wait * stop.visits;
  flow.throughput = flow.carried = flow.sent * (1 - *flow.loss);
  flow.goodput = Bandwidth(flow.carried.value * spec.size.mean().value);
  flow.memory = spec.count;
  return flow;
}

}  // namespace linklab
