#pragma once

#include <vector>

#include "core/random/random.h"
#include "scenario/spec/service_spec.h"

namespace linklab {

// Takes one replica or link through its faults. It is down while any of them holds.
class Outages {
 public:
  Outages(const OutageSchedule& faults, const Random& stream);

  Time next_change() const { return next_; }
  bool is_down() const { return holding_ > 0; }
  // Makes every change up to and including that time.
  void advance(Time now);
  // Whether it was down at any moment from then until the time last advanced to.
  bool was_down_since(Time time) const { return is_down() || last_return_ > time; }

 private:
  struct Change {
    Time at{};
    int step = 0;
  };
  struct Cycle {
    OutageSchedule::Recurring means;
    Random random;
    Time next{};
    bool holds = false;

    void draw_next() {
      next += std::max(to_time((holds ? means.mean_down : means.mean_up) * random.exponential()), Time(1));
    }
  };

  void find_next();

  // The last comes first.
  std::vector<Change> script_;
  std::vector<Cycle> cycles_;
  int holding_ = 0;
  Time next_ = kNever;
  Time last_return_{};
};

}  // namespace linklab
