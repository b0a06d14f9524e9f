#pragma once

#include <memory>
#include <vector>

#include "cli/command.h"
#include "experiment/run/options.h"
#include "result.pb.h"
#include "scenario/spec/scenario.h"

namespace linklab {

class ControlSockets;
class LivePage;
class LiveRun;

// Owns what lets a run be watched and changed: the page of --live, and the sockets of `linklab set` inside `shell`. It
// starts threads, so it must be made after any fork, and must outlive the run.
class LiveControl {
 public:
  static std::vector<Parameter> parameters();
  // How the scenario must be loaded.
  static Control control_of(const Arguments& arguments, Control without_page = Control::kNone);

  // It does nothing if there is neither --live nor a socket. Otherwise it sets `options.steering`.
  LiveControl(const Arguments& arguments, const Scenario& scenario, RunOptions& options,
              const std::vector<int>& shell_sockets = {});
  LiveControl(const LiveControl&) = delete;
  LiveControl& operator=(const LiveControl&) = delete;
  ~LiveControl();

  // Refuses further changes, shows the result on the page, and stops serving.
  void finish(const result::Result& result);

 private:
  std::unique_ptr<LiveRun> run_;
  std::unique_ptr<ControlSockets> sockets_;
  std::unique_ptr<LivePage> page_;
};

}  // namespace linklab
