#include "theory/prediction.h"

#include <algorithm>
#include <cmath>

#include "core/text/text.h"
#include "theory/errors/arq.h"
#include "theory/network/flows.h"
#include "theory/network/population.h"
#include "theory/network/traffic.h"
#include "theory/queues/overload.h"
#include "theory/replication/service_delay.h"
#include "theory/replication/service_links.h"
#include "theory/replication/services.h"

namespace linklab {
namespace {

// A mean wait follows the second moment of a law, and how fast that settles follows the fourth.
MinSampleSize patience_for_rare_values(const Scenario& scenario) {
  constexpr double kMeetings = 50;
  MinSampleSize patience{kMeetings * 6, "the run has too few packets"};
  if (scenario.against_mm1) return patience;
  const auto consider = [&](const std::string& node, const Distribution& distribution) {
    if (distribution.is_constant()) return;
    const double packets = std::isfinite(distribution.moment(4))
                               ? kMeetings * distribution.moment(4) / std::pow(distribution.moment(2), 2)
                               : distribution.moment(4);
    if (packets > patience.packets * 1.01)
      patience = {packets, in_quotes(node) + " draws rare, huge values, so means settle slowly"};
  };
  for (const SenderSpec& sender : scenario.senders) {
    const Arrivals& arrivals = sender.arrivals;
    for (const auto* distribution : {&sender.size.distribution, &arrivals.gaps.distribution,
                                     &arrivals.busy.distribution, &arrivals.idle.distribution})
      consider(sender.name, *distribution);
  }
  for (const LinkSpec& link : scenario.links) {
    for (const auto* distribution :
         {&link.service.distribution, &link.processing.distribution, &link.propagation.distribution})
      consider(link.name, *distribution);
  }
  return patience;
}

std::optional<double> predict_fairness(const Scenario& scenario, const Prediction& prediction) {
  double stations = 0;
  double sum = 0;
  double squares = 0;
  for (size_t i = 0; i < scenario.senders.size(); ++i) {
    const double count = scenario.senders[i].count;
    const double rate = prediction.senders[i].carried.value;
    stations += count;
    sum += rate;
    squares += rate * rate / count;
  }
  const bool is_known = squares > 0 && prediction.total.rates != Rates::kUnknown;
  return is_known ? std::optional(sum * sum / (stations * squares)) : std::nullopt;
}

FlowPrediction predict_sender(const Scenario& scenario, const Traffic& traffic, size_t index,
                              std::vector<LinkPrediction>& links) {
  const SenderSpec& sender = scenario.senders[index];
  std::string beyond = sender.no_formula_reason;
  const auto pass = [&](const LinkSpec& link) {
    if (beyond.empty() && !link.no_formula_reason.empty())
      beyond = "at " + in_quotes(link.name) + ", " + link.no_formula_reason;
  };
  for (const RoutingChain::Step& step : traffic.journey(index).walk.steps()) pass(scenario.links[step.link]);
  for (size_t i = 0; sender.arq && i < sender.arq->ack_route.size(); ++i)
    pass(scenario.links[scenario.link_index(sender.arq->ack_route[i])]);
  const bool is_stable =
      sender.arq || std::ranges::all_of(traffic.journey(index).walk.steps(),
                                        [&](const RoutingChain::Step& step) { return links[step.link].stable; });
  if (!beyond.empty())
    return {.stable = is_stable, .inexact_reason = beyond, .rates = Rates::kUnknown, .sent = sender.rate()};
  if (sender.arrivals.kind == Arrivals::Kind::kThink) return predict_population(scenario, traffic, index, links);
  return sender.arq ? predict_arq(scenario, traffic, index) : predict_flow(scenario, traffic, index);
}

// Its publishers are predicted only as far as the service. Those that resend bring it all that they send.
// Returns the links that it uses.
std::vector<size_t> add_service(const Scenario& scenario, const ServiceSpec& service, Prediction& prediction) {
  std::optional<Rate> total = Rate();
  std::vector<Rate> arriving;
  for (const uint32_t sender : service.publishers) {
    const FlowPrediction& flow = prediction.senders[sender];
    const SenderSpec& spec = scenario.senders[sender];
    const std::optional<Rate> rate = spec.resends() ? flow.sent : flow.throughput;
    add_share(total, rate, 1);
    arriving.push_back(spec.no_formula_reason.empty() ? rate.value_or(Rate()) : Rate());
  }
  const double load = prediction.services.emplace_back(predict_service(scenario, service, total)).load.value_or(0);
  for (Rate& rate : arriving) rate = rate / std::max(1.0, load);
  return load_service_links(scenario, service, arriving, prediction.links);
}

// Links and senders, each as far as its receiver or service.
Prediction predict_network(const Scenario& scenario) {
  const Traffic traffic(scenario);
  Prediction prediction{.patience = patience_for_rare_values(scenario), .links = traffic.links()};
  for (size_t i = 0; i < scenario.senders.size(); ++i)
    prediction.senders.push_back(predict_sender(scenario, traffic, i, prediction.links));
  return prediction;
}

void predict_through_calm(const Scenario& scenario, const std::vector<size_t>& calm, Prediction& prediction) {
  Prediction plain = predict_network(with_links_for(scenario, calm));
  prediction.patience = plain.patience;
  for (size_t i = 0; i < calm.size(); ++i) {
    for (const uint32_t sender : scenario.services[calm[i]].publishers) {
      FlowPrediction& flow = prediction.senders[sender] = std::move(plain.senders[sender]);
      flow.memory = std::max(flow.memory, plain.links[scenario.links.size() + i].memory);
      finish_way_through(scenario, scenario.senders[sender], flow);
    }
  }
}

void add_services(const Scenario& scenario, Prediction& prediction) {
  std::vector<std::vector<size_t>> links_of;
  for (const ServiceSpec& service : scenario.services) links_of.push_back(add_service(scenario, service, prediction));
  std::vector<size_t> calm;
  for (size_t i = 0; i < scenario.services.size(); ++i) {
    const ServiceSpec& service = scenario.services[i];
    bool is_stable = prediction.services[i].is_stable();
    for (const size_t link : links_of[i])
      is_stable = !check_overload(scenario, scenario.links[link], prediction.links[link]) && is_stable;
    const std::string inexact_reason = why_service_has_no_delay(scenario, service, links_of[i], prediction.links);
    if (inexact_reason.empty()) calm.push_back(i);
    for (const uint32_t sender : service.publishers) {
      FlowPrediction& flow = prediction.senders[sender];
      flow = {.stable = flow.stable && is_stable,
              .inexact_reason = inexact_reason,
              .rates = Rates::kUnknown,
              .sent = flow.sent};
    }
  }
  if (!calm.empty()) predict_through_calm(scenario, calm, prediction);
}

}  // namespace

DelayDistribution DelayDistribution::of(const Distribution& distribution) {
  DelayDistribution result{[distribution](Seconds time) { return distribution.survival(time.value); }};
  if (distribution.is_constant()) result.fixed = Seconds(distribution.mean());
  return result;
}

// Bisection, since a law may have steps.
Seconds DelayDistribution::quantile(double share, Seconds scale) const {
  if (fixed) return *fixed;
  const auto too_low = [&](Seconds time) { return survival(time) > 1 - share; };
  Seconds low;
  Seconds high = std::max(scale, Seconds(1e-12));
  if (!too_low(low)) return low;
  while (too_low(high) && high < Seconds(1e30)) high = high * 2;
  for (int i = 0; i < 100 && high - low > high * 1e-11; ++i) {
    const Seconds middle = (low + high) / 2;
    (too_low(middle) ? low : high) = middle;
  }
  return high;
}

std::optional<Seconds> FlowPrediction::delay() const {
  if (!processing || !queueing || !transmission || !propagation) return std::nullopt;
  return *processing + *queueing + *transmission + *propagation;
}

Prediction predict(const Scenario& scenario) {
  Prediction prediction = predict_network(scenario);
  add_services(scenario, prediction);
  prediction.total = combine_flows(prediction.senders);
  prediction.fairness = predict_fairness(scenario, prediction);
  MinSampleSize& patience = prediction.patience;
  const auto allow_for = [&](double memory) {
    patience.settling = std::max(patience.settling, 10 * memory);
    patience.packets = std::max(patience.packets, 40 * memory);
  };
  for (const FlowPrediction& flow : prediction.senders) allow_for(flow.memory);
  for (const LinkPrediction& link : prediction.links) {
    allow_for(link.memory);
    if (!link.never_settles.empty()) patience = {INFINITY, link.never_settles, patience.settling};
  }
  return prediction;
}

}  // namespace linklab
