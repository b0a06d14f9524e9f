#pragma once

#include <deque>

#include "model/context.h"
#include "model/replication/cluster.h"

namespace linklab {

// The nodes of a scenario, wired up and ready for a driver. The scenario and the ledger must outlive it.
class Model {
 public:
  Model(const Scenario& scenario, RunMeters& meters);

  Network& network() { return network_; }

 private:
  Network network_;
  Context context_;
  std::deque<Cluster> clusters_;
};

}  // namespace linklab
