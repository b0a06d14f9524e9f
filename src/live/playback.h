#pragma once

#include <chrono>
#include <mutex>

#include "engine/driver.h"

namespace linklab {

// Paces a run on the virtual clock for someone who is watching: at a chosen speed, paused, or one event at a time.
class Playback {
 public:
  static constexpr double kSlowest = 1e-6;
  static constexpr double kFastest = 1e6;

  struct State {
    bool is_paused = false;
    // Model seconds per second on the wall clock.
    double speed = 1;
  };

  // Any thread may call these three.
  State state() const;
  void set_state(State state);
  // Pauses the run, and lets it handle the events of its next instant.
  void step();

  // Returns the model time that the run may go on to. It first waits until that is due, or until the eventfd is
  // written to.
  Time next_stop(const Driver& driver, int wake_event);

 private:
  mutable std::mutex mutex_;
  State state_;
  int steps_ = 0;

  // Only the run's thread uses these.
  Time stop_{};
  bool is_stepping_ = false;
  std::chrono::steady_clock::time_point last_stop_ = std::chrono::steady_clock::now();
};

}  // namespace linklab
