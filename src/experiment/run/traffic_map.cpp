#include "experiment/run/traffic_map.h"

#include "scenario/spec/routing_chain.h"

namespace linklab {

TrafficMap::TrafficMap(const Scenario& scenario)
    : feeds_(scenario.links.size()), total_rate_(scenario.total_rate()), idle_times_(scenario.links.size()) {
  for (const SenderSpec& sender : scenario.senders) {
    const auto add = [&](size_t link, double visits) {
      if (!(visits > 0)) return;
      if (feeds_[link].empty() || feeds_[link].back().sender != &sender) feeds_[link].push_back({&sender});
      feeds_[link].back().visits += visits;
      const Seconds time = scenario.links[link].crossing_time(sender.length.mean()) * (visits * share(sender));
      idle_times_[link] += time;
      total_idle_time_ += time;
    };
    const RoutingChain routing(scenario, sender);
    std::vector<double> passed;
    for (const RoutingChain::Step& step : routing.steps()) passed.push_back(1 - random_loss(scenario.links[step.link]));
    const std::vector<double> visits = routing.visits(passed);
    for (size_t i = 0; i < visits.size(); ++i) add(routing.steps()[i].link, visits[i]);
    for (const NodeId link : sender.ack_route) add(scenario.link_index(link), 1);
  }
}

double TrafficMap::visits(size_t link) const {
  double sum = 0;
  for (const Feed& feed : feeds_[link]) sum += share(*feed.sender) * feed.visits;
  return sum;
}

double random_loss(const LinkSpec& link) {
  const GilbertElliott& loss = link.impairments.loss;
  const double bad = loss.to_bad > 0 ? loss.to_bad / (loss.to_bad + loss.to_good) : 0;
  return bad * loss.when_bad + (1 - bad) * loss.when_good;
}

}  // namespace linklab
