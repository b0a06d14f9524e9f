#pragma once

#include <map>
#include <vector>

#include "scenario/spec/routing_chain.h"
#include "theory/link_load.h"

namespace linklab {

// Follows the traffic through the network, link by link, and solves each link for what reaches it.
class Traffic {
 public:
  // One sender's way through the links. The lists have an entry for each step of the walk.
  struct Journey {
    RoutingChain walk;
    std::vector<double> visits;
    std::vector<double> passed;
    // Which of the link's inputs the sender is.
    std::vector<size_t> input;
  };

  explicit Traffic(const Scenario& scenario);

  const std::vector<LinkPrediction>& links() const { return links_; }
  const Journey& journey(size_t sender) const { return journeys_[sender]; }
  // How many flows of packets or acknowledgements pass the link, counting each passage.
  size_t users(size_t link) const { return visitors_[link].size() + acknowledged_[link]; }

 private:
  struct Visitor {
    uint32_t sender = 0;
    uint32_t step = 0;
  };
  // A way into a link: from a step of a sender's walk, or from the sender itself.
  struct Entrance {
    uint32_t sender = 0;
    std::optional<uint32_t> step;
    uint32_t to = 0;
    double share = 0;
  };

  void map_journey(uint32_t sender);
  void solve_loop(const std::vector<uint32_t>& links);
  bool solve_link(size_t link, const Stream* assumed);
  std::vector<Input> inputs_of(size_t link) const;
  std::vector<Stream> feeds_of(size_t link, const std::vector<uint32_t>& except_from) const;
  void add_up_visits(size_t link);
  void solve_walks(const std::vector<uint32_t>& links);
  double update_passed(const std::vector<uint32_t>& links);
  Rates rates_into(size_t link) const;
  std::string why_traffic_is_unknown(size_t link) const;
  void describe_stations(size_t link, LinkLoad& offer) const;

  const Scenario& scenario_;
  std::vector<Journey> journeys_;
  std::vector<std::vector<Visitor>> visitors_;
  std::vector<size_t> acknowledged_;
  // For each link, by the node that they come from.
  std::vector<std::map<NodeId, std::vector<Entrance>>> entrances_;
  // What leaves each sender and link.
  std::vector<Stream> departures_;
  std::vector<LinkPrediction> links_;
};

}  // namespace linklab
