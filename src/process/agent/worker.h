#pragma once

#include "control.pb.h"
#include "model/model.h"
#include "net/transport/peer_transport.h"

namespace linklab {

// What an agent gives to a worker that it has forked.
struct WorkerSetup {
  const control::Setup& run;
  uint32_t process = 0;
  // The worker's own copy of the whole model, as it is at time zero.
  Model& model;
  // The worker fills in the loop and the observer.
  Peers peers;
};

// Runs one process's nodes, and reports to the agent over the socket. It returns an exit status once the agent has
// gone. If its node is a replica that crashes, it kills its own process.
int run_worker(WorkerSetup setup, Descriptor to_agent);

}  // namespace linklab
