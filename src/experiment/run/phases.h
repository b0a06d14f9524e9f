#pragma once

#include <list>
#include <optional>
#include <vector>

#include "scenario/spec/scenario.h"
#include "stats/meters/increment_meters.h"

namespace linklab {

// The part of a run in which one configuration is in force.
struct Phase {
  // Phases are numbered in the order in which they first begin.
  uint64_t id = 0;
  const Scenario* configuration = nullptr;
  std::vector<Setting> settings;
  // A recurring phase has several stretches between these two times, which together last for `time`.
  Time from{};
  Time to{};
  Time time{};
  uint64_t stretches = 0;
  // The packets that were already under way when the phase first began.
  uint64_t inherited_packets = 0;
  // They are absent if nothing is measured.
  std::optional<IncrementMeters> meters;
};

// Sorts the stretches between changes into phases. A stretch that a recurring change begins joins the latest phase with
// the same configuration. Any other begins a new phase.
class PhaseList {
 public:
  static constexpr size_t kMaxStretches = 1000;
  struct Stretch {
    Time from{};
    Time to{};
    uint64_t phase = 0;
  };

  // The scenario must be one that can change. Its own configuration is in force from time zero.
  explicit PhaseList(const Scenario& scenario);

  // Returns whether another stretch has begun, which it has not if the configuration is the same.
  bool change_to(const Scenario& configuration, const std::vector<Setting>& settings, Time now, bool is_recurrence);
  // Ends the last stretch.
  void finish(Time end);

  Phase& current() { return *current_; }
  std::list<Phase>& phases() { return phases_; }
  const std::list<Phase>& phases() const { return phases_; }
  const std::vector<Stretch>& first_stretches() const { return stretches_; }
  uint64_t left_out() const { return left_out_; }
  // Whether any other configuration than the first was ever in force.
  bool has_changed() const { return has_changed_; }

 private:
  void begin_stretch(Time now);

  size_t max_phases_;
  std::list<Phase> phases_;
  Phase* current_ = nullptr;
  Time since_{};
  uint64_t next_id_ = 0;
  uint64_t left_out_ = 0;
  bool has_changed_ = false;
  std::vector<Stretch> stretches_;
};

// The phases that a run would have. Where the scenario does not say when it ends, the last stretch ends at
// kLongestTime.
PhaseList plan_phases(const Scenario& scenario);

// It does not depend on the length of the run, so that a phase is measured alike however the run ends.
Time first_phase_slice(const Scenario& configuration);

}  // namespace linklab
