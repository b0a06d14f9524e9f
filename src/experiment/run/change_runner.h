#pragma once

#include <optional>
#include <vector>

#include "experiment/run/steering.h"
#include "model/context.h"
#include "scenario/changes/change_schedule.h"

namespace linklab {

// What a run that can change has recorded.
struct ChangeRecord {
  PhaseList phases;
  // The changes that were made live, with the model times at which they came into force.
  std::vector<Change> live_changes;
};

// Applies the changes of a run, both scheduled and live, and measures each phase.
//
// A change at time t is applied between two steps of the driver, when every node has been taken to just before t. That
// is the same on both clocks, and the same for a live change as for its record in a later run.
class ChangeRunner {
 public:
  // It applies the changes at time zero. `steering` may be null.
  ChangeRunner(Context& context, Driver& driver, Steering* steering);

  // How far the next step may go, if the run's present slice ends at that time.
  Time step_limit(Time slice_end);
  void after_step();

  // Passes all that has been measured up to now to the present phase. Call it before the run's meters close a slice.
  void measure(Time now, bool ends_sample = false);
  Time measured_until() const { return measured_until_; }
  void end_warm_up();
  ChangeRecord finish(Time end);

 private:
  Time next_change() const;
  void apply_next_change();
  void begin_stretch();

  Context& context_;
  const Scenario& scenario_;
  Driver& driver_;
  Steering* steering_;
  ChangeSchedule schedule_;
  ChangeRecord record_;
  Time measured_until_{};
  Time sample_due_ = kNever;
  Time last_change_{};
  // The time of the live change that has been taken but is not yet in force.
  std::optional<Time> unconfirmed_;
};

}  // namespace linklab
