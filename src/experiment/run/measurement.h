#pragma once

#include <memory>
#include <vector>

#include "engine/driver.h"
#include "experiment/run/change_runner.h"
#include "experiment/run/min_run_length.h"
#include "experiment/run/options.h"
#include "process/process_driver.h"
#include "scenario/spec/scenario.h"
#include "stats/estimation/steady_state.h"
#include "stats/meters/transfer_meter.h"

namespace linklab {

enum class Ending {
  kFinished,
  kInterrupted,
  kTooManyInFlight,
  kStalled,
  kPrecisionNotReached,
  kHostTooSlow,
  kProcessFailed,
  kEndOfTime,
};

// Everything that one run measured. Theory has no part in it.
struct Measurement {
  Clock clock = Clock::kVirtual;
  std::unique_ptr<RunMeters> meters;
  // It is null unless a sender has `message` or `tcp`.
  std::shared_ptr<TransferMeter> transfers;
  SteadyState steady;
  Ending ending = Ending::kFinished;
  Time elapsed{};
  // How far the model was behind the clock at the end.
  Time lag{};
  // When the last sender began.
  Time all_started{};
  HostCounts host;
  // These are set if the nodes ran in processes of their own.
  std::optional<ProcessRecord> processes;
  std::vector<std::string> placement;
  std::vector<MinRunLength> min_lengths;
  // Whether it joins up the separate stretches of a recurring phase.
  bool is_pooled = false;
  // It is absent unless the scenario can change.
  std::optional<ChangeRecord> changes;
};

Measurement measure(const Scenario& scenario, const RunOptions& options);

}  // namespace linklab
