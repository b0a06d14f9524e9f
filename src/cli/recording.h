#pragma once

#include <memory>
#include <vector>

#include "cli/command.h"
#include "experiment/record/recorder.h"
#include "experiment/run/options.h"
#include "scenario/spec/scenario.h"

namespace linklab {

// Owns the per-packet output files of one run (--trace and --pcap). They appear only on commit, and this object must
// outlive the run.
class Recording {
 public:
  static std::vector<Parameter> parameters();

  // Opens the files that the arguments ask for, and adds their writers to `options`. `real_packets_are_ip` says that
  // real senders' payloads are whole IP packets rather than UDP payloads.
  Recording(const Arguments& arguments, const Scenario& scenario, RunOptions& options,
            bool real_packets_are_ip = false);
  void commit();

 private:
  std::vector<std::unique_ptr<Recorder>> recorders_;
};

}  // namespace linklab
