#pragma once

#include <vector>

#include "core/random/random.h"
#include "scenario/spec/service_spec.h"

namespace linklab {

// Follows the faults of one replica or link through time. It is down while at least one fault is active.
class Outages {
 public:
  Outages(const OutageSchedule& schedule, const Random& stream);

  Time next_change() const { return next_; }
  bool is_down() const { return active_faults_ > 0; }
  // Applies every failure and recovery up to and including that time.
  void advance(Time now);
  // Adds or takes away a fault that the schedule does not have, after advancing to just before that time.
  void force(bool is_down, Time now);
  // Whether it was down at any moment from then until the time last advanced to.
  bool was_down_since(Time time) const { return is_down() || last_recovery_ > time; }

 private:
  struct Change {
    Time at{};
    int step = 0;
  };
  struct Cycle {
    OutageSchedule::Recurring means;
    Random random;
    Time next{};
    bool is_down = false;

    void draw_next() {
      next += std::max(to_time((is_down ? means.mean_down : means.mean_up) * random.exponential()), Time(1));
    }
  };

  void find_next();

  // The scripted changes that are still to come, with the earliest at the back.
  std::vector<Change> script_;
  std::vector<Cycle> cycles_;
  int active_faults_ = 0;
  Time next_ = kNever;
  Time last_recovery_{};
};

}  // namespace linklab
