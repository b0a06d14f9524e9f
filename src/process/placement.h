#pragma once

#include <string>
#include <vector>

#include "process/process_options.h"
#include "scenario/spec/scenario.h"

namespace linklab {

// The nodes that run in one process.
struct PlannedProcess {
  std::string machine;
  std::vector<NodeId> nodes;
  // Why they cannot be apart, if there are several.
  std::string reason;
};

// Gives each node a process of its own, except that nodes which share state stay together. Throws InputError if that
// contradicts their machines, or if one of the machines would have nothing to do.
std::vector<PlannedProcess> plan_processes(const Scenario& scenario, const std::vector<Machine>& machines);

// Returns sentences that tell the user which nodes share a process, and which `machine` keys have no effect.
std::vector<std::string> describe_plan(const Scenario& scenario, const std::vector<Machine>& machines);

// Whether a sender's stations wait for packets that a link may duplicate. Only a node that knows of all the copies can
// tell such a station when to go on.
bool waits_for_copies(const Scenario& scenario, const SenderSpec& sender);

}  // namespace linklab
