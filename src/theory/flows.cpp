#include "theory/flows.h"

#include <algorithm>

#include "core/text.h"

namespace linklab {
namespace {

void keep_first(std::string& reason, const std::string& another) {
  if (reason.empty()) reason = another;
}

FlowPrediction with_no_delay() {
  return {.processing = Seconds(), .queueing = Seconds(), .transmission = Seconds(), .propagation = Seconds()};
}

// The law of a sum is known if at most one of its terms is random.
DelayLaw law_of_sum(const std::vector<DelayLaw>& terms) {
  Seconds fixed;
  std::vector<DelayLaw> random;
  for (const DelayLaw& term : terms) {
    if (!term) return {};
    fixed += term.fixed.value_or(Seconds());
    if (!term.fixed) random.push_back(term);
  }
  if (random.empty()) return DelayLaw::of(Distribution::constant(fixed.value));
  if (random.size() > 1) return {};
  return {[fixed, law = random.front()](Seconds time) { return time < fixed ? 1 : law.survival(time - fixed); }};
}

bool is_one_path(const Walk& walk) {
  return !walk.has_loop() && walk.entries().size() == 1 &&
         std::ranges::all_of(walk.steps(), [](const Walk::Step& step) { return step.moves.size() == 1; });
}

}  // namespace

FlowPrediction predict_flow(const Scenario& scenario, const Traffic& traffic, size_t sender) {
  const SenderSpec& spec = scenario.senders[sender];
  const auto& [walk, visits, passed, input] = traffic.journey(sender);
  const std::vector<double> survival = walk.survival(passed);
  double delivered = 0;
  for (const auto& [step, share] : walk.entries()) delivered += share * (step == Walk::kReceiver ? 1 : survival[step]);
  if (delivered > 1 - 1e-12) delivered = 1;

  FlowPrediction flow = with_no_delay();
  std::vector<DelayLaw> stages;
  for (size_t step = 0; step < visits.size(); ++step) {
    const size_t index = walk.steps()[step].link;
    const LinkPrediction& link = traffic.links()[index];
    const VisitPrediction& visit = link.visits[input[step]];
    flow.stable = flow.stable && visit.stable;
    // Delays count only for packets that are delivered.
    const double times = delivered > 0 ? visits[step] * survival[step] / delivered : 0;
    add_share(flow.processing, link.processing.mean, times);
    add_share(flow.queueing, visit.wait, times);
    add_share(flow.transmission, {visit.transmission}, times);
    add_share(flow.propagation, link.propagation.mean, times);
    stages.insert(stages.end(), {link.processing.law, visit.law, link.propagation.law});
    for (const std::string& doubt : {visit.doubt, link.processing.doubt, link.propagation.doubt}) {
      if (!doubt.empty()) keep_first(flow.doubt, "at " + in_quotes(scenario.links[index].name) + ", " + doubt);
    }
    flow.rates = std::max(flow.rates, link.rates);
  }
  if (is_one_path(walk)) flow.law = law_of_sum(stages);
  if (delivered == 0) flow = {.stable = flow.stable, .doubt = "no packet is delivered", .rates = flow.rates};
  if (!flow.stable) flow = {.stable = false, .rates = flow.rates};
  flow.sent = spec.rate();
  flow.carried = spec.rate() * delivered;
  if (!flow.stable || flow.rates == Rates::kUnknown) return flow;
  flow.throughput = flow.carried;
  flow.goodput = Bandwidth(flow.throughput->value * spec.size.mean().value);
  flow.loss = 1 - delivered;
  return flow;
}

FlowPrediction combine_flows(std::span<const FlowPrediction> flows) {
  if (flows.size() == 1) return flows.front();
  FlowPrediction total = with_no_delay();
  total.throughput = Rate();
  total.goodput = Bandwidth();
  for (const FlowPrediction& flow : flows) {
    total.stable = total.stable && flow.stable;
    total.rates = std::max(total.rates, flow.rates);
    total.sent += flow.sent;
    add_share(total.throughput, flow.throughput, 1);
    add_share(total.goodput, flow.goodput, 1);
    keep_first(total.doubt, flow.doubt);
  }

  if (!total.throughput)
    return {.stable = total.stable, .doubt = total.doubt, .rates = total.rates, .sent = total.sent};
  total.loss = std::max(0.0, 1 - *total.throughput / total.sent);
  if (total.throughput->value == 0) total.queueing.reset();

  std::vector<std::pair<double, DelayLaw>> mixture;
  for (const FlowPrediction& flow : flows) {
    if (flow.throughput == Rate()) continue;
    const double share = flow.throughput.value_or(Rate()) / *total.throughput;
    add_share(total.processing, flow.processing, share);
    add_share(total.queueing, flow.queueing, share);
    add_share(total.transmission, flow.transmission, share);
    add_share(total.propagation, flow.propagation, share);
    mixture.emplace_back(share, flow.law);
  }
  if (mixture.empty() || std::ranges::any_of(mixture, [](const auto& part) { return !part.second; })) return total;
  total.law.survival = [mixture](Seconds time) {
    double sum = 0;
    for (const auto& [share, law] : mixture) sum += share * law.survival(time);
    return sum;
  };
  return total;
}

}  // namespace linklab
