#include <algorithm>
#include <cmath>
#include <set>

#include "core/text/text.h"
#include "theory/network/max_min.h"
#include "theory/transport/transport.h"

namespace linklab {

// The goodput of endless TCP connections: the least of what the receive window, random loss and the links allow.
namespace {

// A rate in segments per second for one connection.
struct Limit {
  Rate rate{INFINITY};
  // The formula that gave it, or why none can.
  std::string reason;
  bool is_known = true;
};

// Reno follows the square-root law (Mathis et al., 1997) with the timeouts of Padhye et al. (1998), where b = 1 because
// the window grows by segments. CUBIC gets the larger of that and its own response function (RFC 9438, section 5).
Limit loss_limit(const Tcp& tcp, double p) {
  if (p == 0) return {};
  if (p == 1) return {.reason = "no segment gets through", .is_known = false};
  if (tcp.congestion == "bbr")
    return {.reason = "no formula gives BBR's goodput at over 5% loss", .is_known = p <= 0.05};
  const Seconds timeout = tcp.round_trip + Seconds(0.2);
  const Seconds by_halving = tcp.round_trip * std::sqrt(2 * p / 3);
  const Seconds by_timeouts = timeout * (std::min(1.0, 3 * std::sqrt(3 * p / 8)) * p * (1 + 32 * p * p));
  const bool is_cubic = tcp.congestion == "cubic";
  if (by_timeouts > by_halving * 0.4 || (is_cubic && p > 0.02))
    return {
        .reason = "at this much loss the formulas for TCP are far off, since RACK recovers where they expect timeouts",
        .is_known = false};
  const Rate reno = rate_of(by_halving + by_timeouts);
  const Rate cubic(std::pow(0.4 * 3.7 / 1.2, 0.25) * std::pow(tcp.round_trip.value / p, 0.75) / tcp.round_trip.value);
  if (is_cubic && cubic > reno) return {cubic, "the goodput is that of CUBIC's response function"};
  return {reno, "the goodput is that of the square-root law with Padhye's timeouts"};
}

// Segments are acknowledged in pairs, so a round takes one more transmission. With an odd window, the last segment's
// acknowledgement waits for the next round or for the delayed acknowledgement timer. A window with a loss cannot move
// on until that is repaired, which takes one more round.
Limit window_limit(const Tcp& tcp, Seconds spacing, double loss) {
  const Seconds round = tcp.round_trip + spacing;
  const double odd = tcp.receive_window % 2;
  const Rate lossless((tcp.receive_window - odd) / round.value + odd / (round.value + 0.04));
  return {rate_of(period_of(lossless) + round * (-std::expm1(-loss * tcp.receive_window) / tcp.receive_window)),
          "the goodput is the receive window for each round trip"};
}

// The share of time that a sawtooth keeps a link busy. The window swings from `pipe + buffer` down to `beta` times
// that.
double sawtooth_utilization(double pipe, double buffer, double beta) {
  const double top = pipe + buffer;
  const double bottom = beta * top;
  if (bottom >= pipe) return 1;
  return (top * top - bottom * bottom) / (2 * pipe * (pipe - bottom) + top * top - pipe * pipe);
}

class TcpTheory {
 public:
  TcpTheory(const Scenario& scenario, const FixedPaths& paths)
      : scenario_(scenario), paths_(paths), bottlenecked_(scenario.links.size()) {
    std::vector<Claim> claims;
    for (size_t i = 0; i < scenario.senders.size(); ++i) claims.push_back(claim_of(i));
    shares_ = max_min_shares(claims, scenario.links.size());
    loads_.resize(scenario.links.size());
    for (size_t i = 0; i < claims.size(); ++i) {
      if (shares_[i].bottleneck) bottlenecked_[*shares_[i].bottleneck].push_back(i);
      for (const auto& [link, time] : claims[i].uses) loads_[link] += shares_[i].rate * time;
    }
    for (size_t link = 0; link < scenario.links.size(); ++link) {
      unknown_load_.push_back(why_load_is_unknown(link));
      unknown_split_.push_back(why_split_is_unknown(link));
    }
  }

  // The rate of all the sender's connections together. With `as_part_of_total`, it need not be right by itself.
  Limit rate_of_sender(size_t index, bool as_part_of_total) const {
    const FixedPath& path = paths_.of_sender[index];
    const auto none = [](const std::string& reason) {
      return Limit{.reason = "no formula gives TCP's goodput, since " + reason, .is_known = false};
    };
    if (!limits_[index].is_known) return limits_[index];
    if (path.ack_loss > 0.1) return none("many acknowledgements are lost");
    if (path.min_buffer < 5) return none("its bursts overflow a buffer of under five packets");
    for (const size_t link : path.links) {
      if (!unknown_load_[link].empty()) return none(unknown_load_[link]);
      if (path.min_buffer < 10 && loads_[link] > 0.5 && !shares_[index].bottleneck)
        return none("its bursts may overflow a small buffer");
      if (!unknown_split_[link].empty() && !as_part_of_total) return none(unknown_split_[link]);
    }
    for (const size_t link : path.ack_links) {
      if (!unknown_load_[link].empty() || loads_[link] > 0.5)
        return none("its acknowledgements queue at " + in_quotes(scenario_.links[link].name));
    }
    if (!shares_[index].bottleneck) return {shares_[index].rate, limits_[index].reason};
    const size_t link = *shares_[index].bottleneck;
    const std::string name = in_quotes(scenario_.links[link].name);
    return {shares_[index].rate * (utilization(index, link) * (1 - path.loss)),
            bottlenecked_[link].size() > 1 ? "the goodput is its max-min fair share of " + name
                                           : "the goodput is what " + name + " has room for"};
  }

  // One connection that is alone, loses nothing, and ends slow start at an even receive window.
  bool is_exact(size_t index) const {
    const SenderSpec& sender = scenario_.senders[index];
    const FixedPath& path = paths_.of_sender[index];
    const Tcp& tcp = *sender.tcp;
    const Seconds spacing = bottleneck_spacing(scenario_, path, sender.length.mean());
    const auto is_quick = [&](size_t link) { return scenario_.links[link].min_spacing(Tcp::kHeaderSize) <= spacing; };
    return sender.count == 1 && paths_.is_alone(index) && path.loss == 0 && path.ack_loss == 0 &&
           path.is_deterministic && !path.has_shaper && !path.has_aqm && tcp.congestion != "bbr" &&
           tcp.receive_window % 2 == 0 && path.min_buffer >= tcp.receive_window && spacing < Seconds(0.02) &&
           spacing * tcp.receive_window < tcp.round_trip / 2 && std::ranges::all_of(path.ack_links, is_quick);
  }

  size_t bottlenecks() const {
    return std::ranges::count_if(bottlenecked_, [](const auto& senders) { return !senders.empty(); });
  }

 private:
  Claim claim_of(size_t index) {
    const SenderSpec& sender = scenario_.senders[index];
    const FixedPath& path = paths_.of_sender[index];
    const Bits length = std::max(sender.length.mean() * sender.fill, Bits(1));
    Limit& limit = limits_.emplace_back(Limit{sender.rate() / sender.count});
    if (!path.no_formula_reason.empty()) {
      limit = {limit.rate, "no formula gives TCP's goodput, since " + path.no_formula_reason, false};
    } else if (sender.has_endless_tcp()) {
      const Limit by_loss = loss_limit(*sender.tcp, path.loss);
      const Limit by_window = window_limit(*sender.tcp, bottleneck_spacing(scenario_, path, length), path.loss);
      limit = by_loss.rate < by_window.rate || !by_loss.is_known ? by_loss : by_window;
      limit.rate = std::min(by_loss.rate, by_window.rate);
    }
    const auto is_drr = [&](size_t link) { return scenario_.links[link].queueing.discipline == DisciplineKind::kDrr; };
    const double weight = std::ranges::any_of(path.links, is_drr) ? sender.weight : 1;
    Claim claim{limit.rate * sender.count, weight * sender.count / length.value};
    for (const size_t link : path.links) claim.uses.push_back({link, scenario_.links[link].min_spacing(length)});
    for (const size_t link : path.ack_links)
      claim.uses.push_back({link, scenario_.links[link].min_spacing(Tcp::kHeaderSize) / 2});
    return claim;
  }

  bool is_fair(size_t link) const {
    const DisciplineKind& discipline = scenario_.links[link].queueing.discipline;
    double stations = 0;
    for (const size_t user : paths_.users[link]) stations += scenario_.senders[user].count;
    return discipline == DisciplineKind::kDrr ||
           (discipline == DisciplineKind::kFqCodel && stations <= discipline.number("flows"));
  }

  std::string why_load_is_unknown(size_t link) const {
    const std::string name = in_quotes(scenario_.links[link].name);
    for (const size_t user : paths_.users[link]) {
      const SenderSpec& sender = scenario_.senders[user];
      const bool has_steady_rate = sender.arrivals.kind == Arrivals::Kind::kGaps && !sender.arq;
      const bool is_known = sender.has_endless_tcp()
                                ? limits_[user].is_known
                                : has_steady_rate && limits_[user].is_known &&
                                      (!shares_[user].bottleneck || is_fair(*shares_[user].bottleneck));
      if (!is_known) return "it shares " + name + " with " + in_quotes(sender.name);
    }
    return "";
  }

  // In one queue, the shares depend on round-trip times and algorithms, and a full queue lengthens every round trip.
  std::string why_split_is_unknown(size_t link) const {
    const auto endless = std::ranges::count_if(paths_.users[link],
                                               [&](size_t user) { return scenario_.senders[user].has_endless_tcp(); });
    if (endless < 2 || loads_[link] < 0.7 || is_fair(link)) return "";
    return "several TCP senders fill " + in_quotes(scenario_.links[link].name) + " without fair queueing";
  }

  // BBR gives up 2% of the time to measure the round trip. The sawtooths of n connections add up to one that is √n
  // times shallower (Appenzeller et al., 2004).
  double utilization(size_t index, size_t link) const {
    const SenderSpec& sender = scenario_.senders[index];
    if (sender.tcp->congestion == "bbr") return 0.98;
    const LinkSpec& spec = scenario_.links[link];
    const DisciplineKind& discipline = spec.queueing.discipline;
    const Seconds spacing = spec.min_spacing(sender.length.mean());
    double buffer = buffer_in_packets(spec.queueing, sender.length.mean());
    if (discipline.keys.contains("target")) buffer = std::min(buffer, to_seconds(discipline.time("target")) / spacing);
    // RED's average lags, so it goes on dropping while the queue is already short.
    if (discipline.keys.contains("min_threshold")) buffer = std::min(buffer, discipline.number("min_threshold"));
    double connections = 0;
    for (const size_t other : bottlenecked_[link])
      connections += scenario_.senders[other].has_endless_tcp() ? scenario_.senders[other].count : 0;
    const double decrease = sender.tcp->congestion == "cubic" ? 0.3 : 0.5;
    return sawtooth_utilization(sender.tcp->round_trip / spacing, buffer, 1 - decrease / std::sqrt(connections));
  }

  const Scenario& scenario_;
  const FixedPaths& paths_;
  // For each sender, the rate of one station if no link held it back, and the rate of all.
  std::vector<Limit> limits_;
  std::vector<FairShare> shares_;
  // These four have an entry for each link.
  std::vector<std::vector<size_t>> bottlenecked_;
  std::vector<double> loads_;
  std::vector<std::string> unknown_load_;
  std::vector<std::string> unknown_split_;
};

}  // namespace

void predict_tcp_goodputs(const Scenario& scenario, const FixedPaths& paths, Prediction& prediction) {
  if (std::ranges::none_of(scenario.senders, &SenderSpec::has_endless_tcp)) return;
  const TcpTheory theory(scenario, paths);
  FlowPrediction sum{.throughput = Rate(), .goodput = Bandwidth()};
  bool is_total_known = std::ranges::all_of(scenario.senders, &SenderSpec::has_endless_tcp);
  const auto set_rates = [](FlowPrediction& flow, Rate rate, Bandwidth goodput) {
    flow.throughput = flow.sent = flow.carried = rate;
    flow.goodput = goodput;
    flow.rate_accuracy = flow.goodput_reason.empty() ? RateAccuracy::kExact : RateAccuracy::kApproximate;
  };
  for (size_t i = 0; i < scenario.senders.size(); ++i) {
    if (!scenario.senders[i].has_endless_tcp()) continue;
    const Tcp& tcp = *scenario.senders[i].tcp;
    FlowPrediction& flow = prediction.senders[i];
    const Limit own = theory.rate_of_sender(i, false);
    flow.goodput_reason = own.is_known && theory.is_exact(i) ? "" : own.reason;
    const auto slow_start = [&](const Limit& limit) {
      return limit.is_known ? tcp.round_trip * (3 + std::log2(std::max(limit.rate * tcp.round_trip, 1.0))) : Seconds();
    };
    flow.startup = slow_start(own);
    if (own.is_known) set_rates(flow, own.rate, Bandwidth(own.rate.value * tcp.mss.value));

    const Limit part = theory.bottlenecks() == 1 ? theory.rate_of_sender(i, true) : own;
    is_total_known = is_total_known && part.is_known;
    if (sum.goodput_reason.empty() || !part.is_known)
      sum.goodput_reason =
          part.is_known && !own.is_known ? "the goodput is what the bottleneck can carry" : flow.goodput_reason;
    add_share(sum.throughput, {part.rate}, 1);
    add_share(sum.goodput, {Bandwidth(part.rate.value * tcp.mss.value)}, 1);
    sum.startup = std::max(sum.startup, slow_start(part));
  }
  prediction.total.goodput_reason = sum.goodput_reason;
  prediction.total.startup = sum.startup;
  if (is_total_known) set_rates(prediction.total, *sum.throughput, *sum.goodput);
}

}  // namespace linklab
