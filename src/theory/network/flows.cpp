#include "theory/network/flows.h"

#include <algorithm>

#include "core/text/text.h"
#include "theory/errors/impairments.h"

namespace linklab {
namespace {

void keep_first(std::string& reason, const std::string& another) {
  if (reason.empty()) reason = another;
}

// The receiver drops the frames that fail their check. Long frames fail more often, which biases the delay of those
// delivered.
void check_frames(const SenderSpec& sender, double bit_error_rate, bool is_one_path, FlowPrediction& flow) {
  FramePrediction& frames = flow.frames.emplace(predict_frames(sender, bit_error_rate));
  const bool may_lose_by_size = flow.rate_accuracy != RateAccuracy::kExact && !sender.size.distribution.is_constant();
  if (bit_error_rate > 0 && (!is_one_path || may_lose_by_size))
    frames.corrupted_exact = frames.exact = frames.undetected_exact = false;
  if (!frames.exact) flow.rate_accuracy = less_accurate(flow.rate_accuracy, RateAccuracy::kApproximate);
  if (frames.rejected > 0 && (!is_one_path || !sender.size.distribution.is_constant())) {
    keep_first(flow.inexact_reason, "the frames that pass their check are not a fair sample of those sent");
  }
  const bool is_listed =
      sender.size.distribution.is_constant() || sender.size.distribution.shape() == Distribution::Shape::kDiscrete;
  if (!is_listed && sender.code.fec != CodeSpec::Fec::kNone)
    keep_first(flow.inexact_reason, "the code rounds frame lengths up to whole blocks");
}

void combine_frames(std::span<const FlowPrediction> flows, FlowPrediction& total) {
  FramePrediction sum;
  Rate arriving;
  for (const FlowPrediction& flow : flows) {
    if (!flow.frames || flow.frames->rejected == 1 || !flow.throughput) return;
    const FramePrediction& frames = *flow.frames;
    const Rate rate = *flow.throughput / (1 - frames.rejected);
    arriving += rate;
    sum.corrupted += rate.value * frames.corrupted;
    sum.corrected += rate.value * frames.corrected;
    sum.undetected += rate.value * frames.undetected;
    const bool rate_is_exact = flow.rate_accuracy == RateAccuracy::kExact && flow.relaxation_packets == 0;
    sum.corrupted_exact = sum.corrupted_exact && frames.corrupted_exact && rate_is_exact;
    sum.exact = sum.exact && frames.exact && rate_is_exact;
    sum.undetected_exact = sum.undetected_exact && frames.undetected_exact && rate_is_exact;
  }
  if (arriving.value == 0) return;
  for (double* share : {&sum.corrupted, &sum.corrected, &sum.undetected}) *share /= arriving.value;
  total.frames = sum;
}

}  // namespace

DelayDistribution distribution_of_sum(const std::vector<DelayDistribution>& terms) {
  Seconds fixed;
  std::vector<DelayDistribution> random;
  for (const DelayDistribution& term : terms) {
    if (!term) return {};
    fixed += term.fixed.value_or(Seconds());
    if (!term.fixed) random.push_back(term);
  }
  if (random.empty()) return DelayDistribution::of(Distribution::constant(fixed.value));
  if (random.size() > 1) return {};
  return {[fixed, distribution = random.front()](Seconds time) {
    return time < fixed ? 1 : distribution.survival(time - fixed);
  }};
}

FlowPrediction with_no_delay() {
  return {.processing = Seconds(), .queueing = Seconds(), .transmission = Seconds(), .propagation = Seconds()};
}

FlowPrediction predict_flow(const Scenario& scenario, const Traffic& traffic, size_t sender) {
  const SenderSpec& spec = scenario.senders[sender];
  const auto& [routing, visits, passed, input] = traffic.route(sender);
  const std::vector<double> survival = routing.survival(passed);
  double delivered = 0;
  for (const auto& [step, share] : routing.entries())
    delivered += share * (step == RoutingChain::kReceiver ? 1 : survival[step]);
  if (delivered > 1 - 1e-12) delivered = 1;

  FlowPrediction flow = with_no_delay();
  std::vector<DelayDistribution> stages;
  double bit_error_rate = 0;
  bool has_queued = false;
  for (size_t step = 0; step < visits.size(); ++step) {
    const size_t index = routing.steps()[step].link;
    const LinkPrediction& link = traffic.links()[index];
    const VisitPrediction& visit = link.visits[input[step]];
    flow.stable = flow.stable && visit.stable;
    // A packet that has waited long at one link may be more likely to be dropped at a later one.
    if (link.blocking > 0 && has_queued)
      keep_first(flow.inexact_reason, "the packets that a later link admits are not a fair sample");
    has_queued = has_queued || visit.wait != Seconds() || !visit.distribution.fixed;
    // Delays count only for packets that are delivered.
    const double times = delivered > 0 ? visits[step] * survival[step] / delivered : 0;
    add_share(flow.processing, link.processing.mean, times);
    add_share(flow.queueing, visit.wait, times);
    add_share(flow.transmission, {visit.transmission}, times);
    add_share(flow.propagation, link.propagation.mean, times);
    stages.insert(stages.end(), {link.processing.distribution, visit.distribution, link.propagation.distribution});
    for (const std::string& inexact_reason :
         {visit.inexact_reason, link.processing.inexact_reason, link.propagation.inexact_reason}) {
      if (!inexact_reason.empty())
        keep_first(flow.inexact_reason, "at " + in_quotes(scenario.links[index].name) + ", " + inexact_reason);
    }
    bit_error_rate =
        combine_bit_errors(bit_error_rate, std::min(1.0, scenario.links[index].impairments.bit_error_rate * times));
    flow.rate_accuracy = less_accurate(flow.rate_accuracy, link.rate_accuracy);
  }
  if (routing.is_one_path()) flow.distribution = distribution_of_sum(stages);
  if (spec.is_framed && delivered > 0) check_frames(spec, bit_error_rate, routing.is_one_path(), flow);
  const Bits intact = (flow.frames ? flow.frames->intact_size : spec.size.mean()) * delivered;
  if (flow.frames) delivered *= 1 - flow.frames->rejected;
  if (delivered == 0)
    flow = {.stable = flow.stable,
            .inexact_reason = "no packet is delivered",
            .rate_accuracy = flow.rate_accuracy,
            .frames = flow.frames};
  if (!flow.stable) flow = {.stable = false, .rate_accuracy = flow.rate_accuracy};
  flow.sent = spec.rate();
  flow.carried = spec.rate() * delivered;
  if (!flow.stable || flow.rate_accuracy == RateAccuracy::kUnknown) return flow;
  flow.throughput = flow.carried;
  flow.goodput = Bandwidth(spec.rate().value * intact.value);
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
    total.rate_accuracy = less_accurate(total.rate_accuracy, flow.rate_accuracy);
    total.sent += flow.sent;
    add_share(total.throughput, flow.throughput, 1);
    add_share(total.goodput, flow.goodput, 1);
    keep_first(total.inexact_reason, flow.inexact_reason);
  }

  if (!total.throughput)
    return {.stable = total.stable,
            .inexact_reason = total.inexact_reason,
            .rate_accuracy = total.rate_accuracy,
            .sent = total.sent};
  combine_frames(flows, total);
  total.loss = std::max(0.0, 1 - *total.throughput / total.sent);
  if (total.throughput->value == 0) total.queueing.reset();

  std::vector<std::pair<double, DelayDistribution>> mixture;
  for (const FlowPrediction& flow : flows) {
    if (flow.throughput == Rate()) continue;
    const double share = flow.throughput.value_or(Rate()) / *total.throughput;
    add_share(total.processing, flow.processing, share);
    add_share(total.queueing, flow.queueing, share);
    add_share(total.transmission, flow.transmission, share);
    add_share(total.propagation, flow.propagation, share);
    mixture.emplace_back(share, flow.distribution);
  }
  if (mixture.empty() || std::ranges::any_of(mixture, [](const auto& part) { return !part.second; })) return total;
  total.distribution.survival = [mixture](Seconds time) {
    double sum = 0;
    for (const auto& [share, distribution] : mixture) sum += share * distribution.survival(time);
    return sum;
  };
  return total;
}

}  // namespace linklab
