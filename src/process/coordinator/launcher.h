#pragma once

#include <list>

#include "process/coordinator/machine_link.h"
#include "process/placement.h"
#include "process/process_driver.h"

namespace linklab {

// Starts an agent on each machine of a plan, and takes them all to the start of the run.
class Launcher {
 public:
  // The handler gets the notices that come once the run has started.
  using Handler = std::function<void(MachineLink& machine, control::Notice& notice)>;

  Launcher(EventLoop& loop, const std::vector<PlannedProcess>& plan, const ProcessDriver::Setup& setup,
           Handler handler);
  Launcher(const Launcher&) = delete;
  Launcher& operator=(const Launcher&) = delete;
  ~Launcher();

  // Returns when the run starts on the coordinator's monotonic clock, or nothing if it was interrupted first.
  std::optional<Time> launch(Model& model);

  struct Agent {
    std::unique_ptr<MachineLink> link;
    std::optional<control::Bound> bound;
    bool is_reachable = false;
    // The start of the run on its own monotonic clock.
    Time start{};
    // How far its clock was ahead then, in the sense that users expect.
    Time clock_offset{};
  };

  std::map<std::string, Agent>& agents() { return agents_; }
  const std::map<std::string, Agent>& agents() const { return agents_; }
  // Waits for input for at most that long, and handles it.
  void exchange(Time timeout);

 private:
  void receive(Agent& agent, control::Notice& notice);
  bool await(const std::string& what, Time timeout, const std::function<bool(Agent&)>& is_ready);
  size_t send_setup(Model& model);
  void send_addresses();
  Time send_start();

  EventLoop& loop_;
  const std::vector<PlannedProcess>& plan_;
  const ProcessDriver::Setup& setup_;
  Handler handler_;
  std::map<std::string, Agent> agents_;
  bool has_started_ = false;
  std::string failure_;
};

}  // namespace linklab
