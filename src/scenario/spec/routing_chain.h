#pragma once

#include <cstdint>
#include <set>
#include <span>
#include <vector>

#include "scenario/spec/scenario.h"

namespace linklab {

// The paths that one sender's packets can take, as a Markov chain in which each step is a visit to a link.
// The expected numbers of visits are the solution of the traffic equations.
class RoutingChain {
 public:
  static constexpr uint32_t kReceiver = -1;
  struct Move {
    uint32_t step = 0;  // or kReceiver
    double share = 0;
  };
  struct Step {
    size_t link = 0;
    std::vector<Move> moves;
  };

  // It refuses a path that does not end at a receiver.
  RoutingChain(const Scenario& scenario, const SenderSpec& sender);

  const std::vector<Move>& entries() const { return entries_; }
  const std::vector<Step>& steps() const { return steps_; }
  bool is_one_path() const;
  const std::set<NodeId>& receivers() const { return receivers_; }

  // The expected arrivals at each step per packet sent, if each step passes on that fraction of what it is offered.
  std::vector<double> visits(std::span<const double> passed) const;
  // The same when nothing is lost.
  std::vector<double> visits() const { return visits(std::vector(steps_.size(), 1.0)); }
  // The probability that a packet which arrives at each step goes on to a receiver.
  std::vector<double> survival(std::span<const double> passed) const;

 private:
  void follow_targets(const Scenario& scenario, const SenderSpec& sender);
  void list_links(const Scenario& scenario, const HostRoutes& routes);
  void put_in_order(const Scenario& scenario);
  std::vector<double> solve(std::span<const double> passed, const std::vector<double>& known, bool forwards) const;

  std::vector<Move> entries_;
  std::vector<Step> steps_;
  std::vector<uint32_t> order_;
  std::set<NodeId> receivers_;
  bool has_loop_ = false;
};

// The utilization that each link is offered when nothing is lost. With a shaper, it is that of the tokens if that is
// higher.
std::vector<double> offered_loads(const Scenario& scenario);

}  // namespace linklab
