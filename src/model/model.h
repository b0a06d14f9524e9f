#pragma once

#include <deque>

#include "model/context.h"
#include "model/link/link.h"
#include "model/replication/cluster.h"

namespace linklab {

// The nodes of a scenario, connected and ready for a driver. The scenario and the meters must outlive it.
class Model {
 public:
  Model(const Scenario& scenario, RunMeters& meters);

  Network& network() { return network_; }
  Context& context() { return context_; }
  Cluster& cluster(size_t service) { return clusters_[service]; }
  Link& link(size_t index) { return *links_[index]; }

 private:
  Network network_;
  Context context_;
  std::deque<Cluster> clusters_;
  std::vector<Link*> links_;
};

}  // namespace linklab
