#pragma once

#include <memory>
#include <vector>

#include "cli/command.h"
#include "experiment/record/recorder.h"
#include "experiment/run/options.h"
#include "scenario/spec/scenario.h"

namespace linklab {

// The files that a single run writes about its packets.
class Recording {
 public:
  static std::vector<Parameter> parameters();

  // Opens those that the arguments ask for, and adds them to the options.
  // The last parameter says that real senders' payloads are whole IP packets rather than UDP payloads.
  Recording(const Arguments& arguments, const Scenario& scenario, RunOptions& options,
            bool real_packets_are_ip = false);
  void commit();

 private:
  std::vector<std::unique_ptr<Recorder>> recorders_;
};

}  // namespace linklab
