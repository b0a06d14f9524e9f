#pragma once

#include <array>

#include "model/replication/headers.h"
#include "scenario/spec/service_spec.h"
#include "stats/meters/service_meter.h"

namespace linklab {

// A change in a replica's state.
struct ReplicaEvent {
  enum class Change : uint8_t {
    kCrashed,
    kRecovered,
    // `value` says whether it is catching up from now on.
    kCatchingUp,
    // It is a primary, and `value` is the set of backups that it waits for.
    kIsPrimary,
    kSteppedDown,
    // `value` says whether it was up to date.
    kTookOver,
  };

  Change change = Change::kCrashed;
  uint32_t replica = 0;
  uint16_t value = 0;
};

// Works out from the replicas' states whether a service is available, and tells its meter. Events must come in order
// of time.
class ServiceMonitor {
 public:
  ServiceMonitor(const ServiceSpec& spec, ServiceMeter& meter) : spec_(spec), meter_(meter) {}

  void apply(const ReplicaEvent& event, Time now);

 private:
  void set_role(uint32_t replica, bool is_primary, ReplicaSet backups);
  void count_takeover(bool was_up_to_date, Time now);
  bool is_available() const;

  const ServiceSpec& spec_;
  ServiceMeter& meter_;
  ReplicaSet down_ = 0;
  ReplicaSet catching_up_ = 0;
  ReplicaSet primaries_ = 0;
  std::array<ReplicaSet, kMaxReplicas> backups_of_{};
  Time primary_crashed_{};
};

}  // namespace linklab
