#pragma once

#include <atomic>
#include <memory>
#include <string>
#include <vector>

#include "engine/driver.h"
#include "model/model.h"
#include "process/process_options.h"

namespace linklab {

// Where the nodes of a run were, and how well the machines' clocks were known.
struct ProcessRecord {
  struct Process {
    uint32_t pid = 0;
    std::string machine;
    std::vector<NodeId> nodes;
    // Why its nodes share it, if there are several.
    std::string reason;
    // How far the machine's clock was ahead of the coordinator's at the start, and how much it gained per second.
    Time clock_offset{};
    double clock_drift = 0;
    Time clock_uncertainty{};
  };

  static constexpr size_t kMaxListed = 1000;

  // A replica has a new process after each crash. Only the first kMaxListed are kept.
  std::vector<Process> processes;
  // The index in `processes` of each node's first process.
  std::vector<size_t> process_of_node;
  // Why the run could not go on, if a process died or went silent.
  std::string failure;

  const Process& of(NodeId node) const { return processes[process_of_node[node]]; }
  // The largest possible error in a time that starts at one node and ends at the other.
  Time uncertainty_between(NodeId a, NodeId b) const {
    return of(a).machine == of(b).machine ? Time() : of(a).clock_uncertainty + of(b).clock_uncertainty;
  }
};

// Runs each node in a process of its own, and merges what they measure into the model's meters. Its time is that up to
// which everything has been merged, which is a fraction of a second behind the wall clock.
class ProcessDriver : public Driver {
 public:
  struct Setup {
    const ProcessOptions& options;
    Seconds first_slice;
    size_t max_in_flight = 0;
    bool offload = true;
    std::optional<Time> timeline_step;
    // They are told of every packet, and must not watch the meters themselves.
    std::vector<PacketObserver*> observers;
    const std::atomic<bool>* interrupted = nullptr;
  };

  // Returns once the run has been told to start, or has been interrupted. Throws RunError if a machine cannot take
  // part. The model's own nodes are never run.
  static std::unique_ptr<ProcessDriver> start(Model& model, const Setup& setup);

  virtual bool has_failed() const = 0;
  // Stops waiting for further reports. Returns whether all that was reported has been merged; until then, keep
  // stepping.
  virtual bool wind_down() = 0;
  // The number of packets that the processes hold.
  virtual size_t packets_held() const = 0;
  virtual ProcessRecord record() const = 0;
};

}  // namespace linklab
