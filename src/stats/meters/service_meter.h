#pragma once

#include <optional>
#include <vector>

#include "core/units.h"
#include "stats/meters/slice_sums.h"

namespace linklab {

// The sums that a ServiceMeter keeps for each slice. Times are in nanoseconds.
enum class ServiceSum {
  kSpan,
  kAvailable,
  kFailovers,
  kFailoverTime,
  kDetections,
  kDetectionTime,
  kDatagrams,
  kMessages,
  kCount
};

// Measures a replicated service. It has a global view, which no replica has, so replicas must not base decisions on it.
class ServiceMeter {
 public:
  struct Outage {
    Time from{};
    Time until = kNever;
  };
  struct Counts {
    uint64_t crashes = 0;
    uint64_t outages = 0;
    uint64_t takeovers = 0;
    uint64_t false_takeovers = 0;
    uint64_t fenced = 0;
    uint64_t misordered = 0;
  };
  static constexpr size_t kMaxOutages = 200;

  // Records whether the service is available from now on, and whether more than one replica acts as the primary (split
  // brain).
  void set_state(Time now, bool is_available, bool is_split);
  void crashed(Time now);
  // Records that a message has reached its last subscriber. `forwarded` is when that copy left its replica.
  void delivered(Time forwarded, Time now);
  void close_slice(Time now);

  // The first kMaxOutages outages.
  const std::vector<Outage>& outages() const { return outages_; }
  Time split_time() const { return split_time_; }

  Counts counts;
  SliceSums<ServiceSum> sums;

 private:
  void catch_up(Time now);

  // Crashes that no delivery has followed yet.
  std::vector<Time> crashes_;
  std::vector<Outage> outages_;
  Time since_{};
  Time split_time_{};
  bool is_available_ = true;
  bool is_split_ = false;
};

}  // namespace linklab
