#include "theory/errors/path_errors.h"

#include <cmath>
#include <map>

#include "theory/errors/impairments.h"

namespace linklab {
namespace {

// The share of packets that has collected each bit error rate.
using ErrorRates = std::map<double, double>;

// The order of the links changes only the last digits of a rate, so rates that close count as one.
void add_error_rate(ErrorRates& rates, double rate, double share) {
  const auto near = rates.lower_bound(rate * (1 - 1e-12));
  (near != rates.end() && near->first <= rate * (1 + 1e-12) ? near->second : rates[rate]) += share;
}

// Follows all packets hop by hop, until practically none is left on its way.
std::optional<ErrorRates> error_rates_at_receivers(const Scenario& scenario, const Traffic::SenderRoute& route) {
  constexpr size_t kMaxRates = 200;
  constexpr size_t kMaxMoves = 1'000'000;
  constexpr double kShareLeftOut = 1e-12;
  std::map<uint32_t, ErrorRates> at_step;
  for (const auto& [step, share] : route.routing.entries()) add_error_rate(at_step[step], 0, share);
  for (size_t moves = 0; !at_step.empty() && at_step.begin()->first != RoutingChain::kReceiver;) {
    const auto [step, rates] = *at_step.begin();
    at_step.erase(at_step.begin());
    const double own = scenario.links[route.routing.steps()[step].link].impairments.bit_error_rate;
    for (const auto& [rate, share] : rates) {
      if (share < kShareLeftOut && !route.routing.is_one_path()) continue;
      for (const auto& [to, part] : route.routing.steps()[step].moves) {
        add_error_rate(at_step[to], combine_bit_errors(rate, own), share * route.passed[step] * part);
        if (++moves > kMaxMoves || at_step[to].size() > kMaxRates) return std::nullopt;
      }
    }
  }
  return at_step[RoutingChain::kReceiver];
}

}  // namespace

std::optional<FramePrediction> predict_frames_over_paths(const Scenario& scenario, const Traffic& traffic,
                                                         size_t sender) {
  const std::optional<ErrorRates> rates = error_rates_at_receivers(scenario, traffic.route(sender));
  if (!rates) return std::nullopt;
  double arriving = 0;
  for (const auto& [rate, share] : *rates) arriving += share;
  if (arriving == 0) return std::nullopt;
  FramePrediction sum;
  for (const auto& [rate, share] : *rates) {
    const FramePrediction frames = predict_frames(scenario.senders[sender], rate);
    for (auto member : {&FramePrediction::corrupted, &FramePrediction::corrected, &FramePrediction::undetected,
                        &FramePrediction::rejected})
      sum.*member += frames.*member * (share / arriving);
    sum.intact_size += frames.intact_size * (share / arriving);
    sum.exact = sum.exact && frames.exact;
    sum.undetected_exact = sum.undetected_exact && frames.undetected_exact;
  }
  return sum;
}

}  // namespace linklab
