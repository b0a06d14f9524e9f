#pragma once

#include <optional>
#include <vector>

#include "engine/driver.h"
#include "experiment/run/phases.h"

namespace linklab {

// The run's side of live control. The thread that keeps time makes all these calls, so none may wait for a client.
class Steering {
 public:
  virtual ~Steering() = default;

  // An eventfd that is written to when a change or a request to stop is waiting.
  virtual int wake_event() const = 0;
  // The time at which the next sample is wanted, or kNever. The run does not go beyond it. On the virtual clock, this
  // call may wait for a moment to keep the chosen speed.
  virtual Time next_sample(const Driver& driver) = 0;
  // These two get all that the run measures, in order. The last increment of each sample is marked.
  virtual void begin_stretch(const Phase& phase) = 0;
  virtual void observe(RunIncrement increment, bool ends_sample) = 0;

  // Returns the settings of a change that is waiting. No further change is taken until it is confirmed.
  virtual std::optional<std::vector<Setting>> take_change(Time now) = 0;
  virtual void confirm_change(Time at) = 0;
  virtual bool wants_stop() const = 0;
};

}  // namespace linklab
