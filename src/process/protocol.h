#pragma once

#include <string>
#include <string_view>

#include "core/units.h"
#include "scenario/changes/change_schedule.h"
#include "scenario/spec/scenario.h"
#include "stats/meters/slice_schedule.h"

namespace linklab {

// What the coordinator, the agents and the workers of a run agree on, apart from the messages in proto/control.proto.

// An agent's first output is a line that starts with this marker and ends with its `protocol_version`.
inline constexpr const char* kGreetingMarker = "linklab agent ";

// The release, and a digest of the message formats, which also tells unreleased builds apart.
std::string protocol_version();

inline constexpr Time kReportInterval = std::chrono::milliseconds(100);
inline constexpr Time kPingInterval = std::chrono::milliseconds(250);
// The coordinator ends the run when it has heard nothing from a process for this long.
inline constexpr Time kLongestSilence = std::chrono::seconds(3);
// An agent that hears nothing for this long assumes that the network to the coordinator has failed, and exits.
inline constexpr Time kAgentTimeout = std::chrono::seconds(30);
// How long an agent waits for the first datagram over each path.
inline constexpr Time kProbeTimeout = std::chrono::seconds(2);

// The times at which every worker reads its meters: the end of each slice, each multiple of the report interval, and
// the last nanosecond before each change.
class IncrementTimes {
 public:
  IncrementTimes(const Scenario& scenario, Seconds first_slice)
      : slices_(first_slice, scenario.warm_up.value_or(Time()), scenario.length.duration),
        slice_end_(slices_.next_end()),
        changes_(scenario.changes) {
    pass_changes(Time());
  }

  Time next() const { return std::min({slice_end_, tick_, changes_.next() - Time(1)}); }
  // Moves on to the first time after that one, which must be before the end of the run.
  void pass(Time time) {
    while (slice_end_ <= time) slice_end_ = slices_.next_end();
    tick_ = (time / kReportInterval + 1) * kReportInterval;
    pass_changes(time + Time(1));
  }

 private:
  void pass_changes(Time until) {
    while (changes_.next() <= until) changes_.advance();
  }

  SliceSchedule slices_;
  Time slice_end_;
  Time tick_ = kReportInterval;
  ChangeSchedule changes_;
};

inline Time monotonic_now() { return std::chrono::steady_clock::now().time_since_epoch(); }
inline Time calendar_now() { return std::chrono::system_clock::now().time_since_epoch(); }
inline std::chrono::steady_clock::time_point moment_of(Time monotonic) {
  return std::chrono::steady_clock::time_point(monotonic);
}
// It is the same for all network namespaces and containers on one kernel.
std::string boot_id();

}  // namespace linklab
