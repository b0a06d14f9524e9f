#include "theory/replication/service_links.h"

#include <algorithm>

#include "scenario/spec/routing_chain.h"
#include "theory/errors/impairments.h"
#include "theory/network/certain_overload.h"

namespace linklab {
namespace {

class LinkLoader {
 public:
  LinkLoader(const Scenario& scenario, std::span<LinkPrediction> links) : scenario_(scenario), links_(links) {}

  // Adds traffic along a route, and returns the rate that is certain to reach its end.
  Rate along(const std::vector<NodeId>& route, Rate rate, Bits size) {
    for (const NodeId node : route) {
      const size_t link = scenario_.link_index(node);
      const double load = add(link, rate, size);
      rate = rate * min_passed(scenario_.links[link]) / std::max(1.0, load);
    }
    return rate;
  }

  // Adds traffic that stops when its links are overloaded, and so cannot make them unstable.
  void along_while_healthy(const std::vector<NodeId>& route, Rate rate, Bits size) {
    for (const NodeId node : route) {
      const size_t link = scenario_.link_index(node);
      links_[link].service_load += load_of(scenario_.links[link], rate, size);
    }
  }

  void towards(NodeId subscriber, Rate rate, Bits size) {
    const RoutingChain routing(scenario_, {.to = {{{subscriber, 1}}}});
    std::vector<double> passed;
    for (const RoutingChain::Step& step : routing.steps()) {
      const LinkSpec& link = scenario_.links[step.link];
      const bool has_fixed_shares = link.to.balance != Balance::kShortestQueue;
      passed.push_back(has_fixed_shares ? min_passed(link) / std::max(1.0, load_of(link, rate, size)) : 0);
    }
    const std::vector<double> visits = routing.visits(passed);
    for (size_t i = 0; i < visits.size(); ++i) add(routing.steps()[i].link, rate * visits[i], size);
  }

  std::vector<size_t> used() {
    std::ranges::sort(used_);
    used_.erase(std::unique(used_.begin(), used_.end()), used_.end());
    return used_;
  }

 private:
  // The share of its packets that a link passes on for certain.
  double min_passed(const LinkSpec& link) const {
    return may_drop(scenario_, link) ? 0 : 1 - mean_loss(link.impairments.loss);
  }

  static double load_of(const LinkSpec& link, Rate rate, Bits size) {
    return rate * link.transmission_time(size) / link.queueing.total_speed();
  }

  double add(size_t link, Rate rate, Bits size) {
    used_.push_back(link);
    const double load = load_of(scenario_.links[link], rate, size);
    links_[link].service_load += load;
    return links_[link].min_load += load;
  }

  const Scenario& scenario_;
  std::span<LinkPrediction> links_;
  std::vector<size_t> used_;
};

}  // namespace

// Replicas that may keep failing are not counted, since their traffic is not certain.
std::vector<size_t> load_service_links(const Scenario& scenario, const ServiceSpec& service,
                                       std::span<const Rate> arriving, std::span<LinkPrediction> links) {
  LinkLoader loader(scenario, links);
  const auto replicas = static_cast<double>(service.replicas.size());
  const auto steady =
      static_cast<double>(std::ranges::count_if(service.replicas, [&](const ServiceSpec::Replica& replica) {
        return replica.faults.end_by(scenario.horizon());
      }));
  const bool has_backups = service.replication == Replication::kPrimaryBackup;
  const double serving = std::min(1.0, steady);
  const double backups = std::max(0.0, steady - 1);
  if (has_backups)
    loader.along(service.replica_route, rate_of(to_seconds(service.heartbeat)) * (2 * backups), kControlSize);
  for (size_t i = 0; i < arriving.size(); ++i) {
    const SenderSpec& publisher = scenario.senders[service.publishers[i]];
    const Bits size = publisher.length.mean();
    Rate forwarded = arriving[i] * serving;
    if (has_backups) {
      forwarded = loader.along(publisher.publishing->path, arriving[i], size) * serving;
      // A primary stops copying to a backup that it does not hear from.
      loader.along_while_healthy(service.replica_route, arriving[i] * backups, size);
      loader.along_while_healthy(service.replica_route, arriving[i] * backups, kControlSize);
      loader.along(service.ack_route, forwarded, kControlSize);
    } else if (service.replication == Replication::kActive) {
      forwarded = loader.along(service.replica_route, arriving[i] * replicas, size) * (steady / replicas);
    }
    for (const NodeId subscriber : service.subscribers) loader.towards(subscriber, forwarded, size);
  }
  return loader.used();
}

}  // namespace linklab
