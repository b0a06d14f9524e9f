#include "theory/network/flows.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/text/text.h"
#include "theory/errors/path_errors.h"
#include "theory/queues/wait_range.h"

namespace linklab {
namespace {

void keep_first(std::string& reason, const std::string& another) {
  if (reason.empty()) reason = another;
}

// The packets that are delivered are not a fair sample if those with long delays are dropped more or less often. The
// mean delay is withdrawn if that could shift it by more than this share.
void allow_for_bias(double shift, const std::string& reason, FlowPrediction& flow) {
  keep_first(flow.inexact_reason, reason);
  if (shift <= 0.8 * kMaxApproximationError) return;
  if (flow.delay()) flow.inexact_reason = reason;
  flow.processing = flow.queueing = flow.transmission = flow.propagation = std::nullopt;
  flow.distribution = {};
}

// The receiver drops the frames that fail their check. Long frames fail more often, as do those on some paths, which
// biases the delay of those delivered. `slowest` is at least the mean delay of any path.
void check_frames(const SenderSpec& sender, bool is_one_path, Seconds slowest, FlowPrediction& flow) {
  FramePrediction& frames = *flow.frames;
  const Distribution& sizes = sender.size.distribution;
  const bool may_lose_by_size = flow.rate_accuracy != RateAccuracy::kExact && !sizes.is_constant();
  if (frames.corrupted > 0 && (!is_one_path || may_lose_by_size))
    frames.corrupted_exact = frames.exact = frames.undetected_exact = false;
  if (!frames.exact) flow.rate_accuracy = less_accurate(flow.rate_accuracy, RateAccuracy::kApproximate);
  if (frames.rejected > 0 && (!is_one_path || !sizes.is_constant()) && flow.delay()) {
    const double lost = frames.rejected / std::max(1 - frames.rejected, 1e-9);
    const double by_length =
        frames.intact_size.value > 0
            ? sizes.mean() * (1 - frames.rejected - frames.undetected) / frames.intact_size.value - 1
            : 1;
    const Seconds shift =
        (*flow.transmission + *flow.queueing) * std::abs(by_length) + (is_one_path ? Seconds() : slowest * lost);
    allow_for_bias(shift.value > 0 ? shift / *flow.delay() : 0,
                   "the frames that pass their check are not a fair sample of those sent", flow);
  }
  const bool is_listed = sizes.is_constant() || sizes.shape() == Distribution::Shape::kDiscrete;
  if (!is_listed && sender.code.fec != CodeSpec::Fec::kNone)
    keep_first(flow.inexact_reason, "the code rounds frame lengths up to whole blocks");
}

// What the links of a sender's routes add up to, apart from the mean delays.
struct RouteSummary {
  // The sum of the mean delays of all links.
  Seconds slowest;
  // The share of packets that is blocked after an earlier link has given them a random delay.
  double blocked_later = 0;
  bool blocks_by_length = false;
  // Whether some part of the delay has no prediction.
  bool has_gap = false;
};

// Adds up the delays of the packets that are delivered, which are the share `delivered` of those sent.
RouteSummary add_delays(const Scenario& scenario, const Traffic& traffic, size_t sender, double delivered,
                        FlowPrediction& flow) {
  const auto& [routing, visits, passed, input] = traffic.route(sender);
  const std::vector<double> survival = routing.survival(passed);
  RouteSummary summary;
  std::vector<DelayDistribution> stages;
  bool has_queued = false;
  for (size_t step = 0; step < visits.size(); ++step) {
    const size_t index = routing.steps()[step].link;
    const LinkPrediction& link = traffic.links()[index];
    const VisitPrediction& visit = link.visits[input[step]];
    flow.stable = flow.stable && visit.stable;
    // A packet that has waited long at one link may be more likely to be dropped at a later one.
    if (link.blocking > kNegligibleBlocking && has_queued) summary.blocked_later += *link.blocking * visits[step];
    has_queued = has_queued || visit.wait != Seconds() || !visit.distribution.fixed;
    summary.blocks_by_length = summary.blocks_by_length || link.blocks_by_length;
    const double times = delivered > 0 ? visits[step] * survival[step] / delivered : 0;
    // With unequal servers, the transmission time is known only together with the wait.
    const bool knows_speed = visit.wait || scenario.links[index].queueing.speeds.empty();
    add_share(flow.processing, link.processing.mean, times);
    add_share(flow.queueing, visit.wait, times);
    add_share(flow.transmission, knows_speed ? std::optional(visit.transmission) : std::nullopt, times);
    add_share(flow.propagation, link.propagation.mean, times);
    for (const std::optional<Seconds> part :
         {link.processing.mean, visit.wait, {visit.transmission}, link.propagation.mean})
      summary.slowest += part.value_or(Seconds()) * std::max(1.0, times);
    stages.insert(stages.end(), {link.processing.distribution, visit.distribution, link.propagation.distribution});
    for (const auto& [reason, mean] : {std::pair(visit.inexact_reason, visit.wait),
                                       {link.processing.inexact_reason, link.processing.mean},
                                       {link.propagation.inexact_reason, link.propagation.mean}}) {
      // The reason why there is no delay says more than the reason why it is approximate.
      const bool is_first_gap = !mean && !std::exchange(summary.has_gap, true);
      if (!reason.empty() && (flow.inexact_reason.empty() || is_first_gap))
        flow.inexact_reason = "at " + in_quotes(scenario.links[index].name) + ", " + reason;
    }
    flow.rate_accuracy = less_accurate(flow.rate_accuracy, link.rate_accuracy);
  }
  if (routing.is_one_path()) flow.distribution = distribution_of_sum(stages);
  return summary;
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
  const RouteSummary summary = add_delays(scenario, traffic, sender, delivered, flow);
  if (summary.blocked_later > 0)
    allow_for_bias(summary.blocked_later / 2, "the packets that a later link admits are not a fair sample", flow);
  const bool is_length_biased = summary.blocks_by_length && !spec.size.distribution.is_constant();
  if (spec.is_framed && delivered > 0) {
    flow.frames = predict_frames_over_paths(scenario, traffic, sender);
    if (flow.frames && (!is_length_biased || flow.frames->corrupted == 0)) {
      check_frames(spec, routing.is_one_path(), summary.slowest, flow);
    } else {
      flow = {.stable = flow.stable,
              .inexact_reason = "no formula here says which of its frames are damaged",
              .rate_accuracy = RateAccuracy::kUnknown};
    }
  }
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
  if (!is_length_biased) flow.goodput = Bandwidth(spec.rate().value * intact.value);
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
  const auto lacks_delay = [](const FlowPrediction& flow) { return !flow.delay() && !flow.inexact_reason.empty(); };
  if (const auto gap = std::ranges::find_if(flows, lacks_delay); gap != flows.end())
    total.inexact_reason = gap->inexact_reason;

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
