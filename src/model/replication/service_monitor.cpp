#include "model/replication/service_monitor.h"

#include <bit>

namespace linklab {
namespace {

void set_member(ReplicaSet& set, uint32_t replica, bool is_member) {
  set = static_cast<ReplicaSet>(is_member ? set | only_replica(replica) : set & ~only_replica(replica));
}

}  // namespace

void ServiceMonitor::apply(const ReplicaEvent& event, Time now) {
  switch (event.change) {
    case ReplicaEvent::Change::kCrashed:
      meter_.crashed(now);
      set_member(down_, event.replica, true);
      if ((primaries_ & only_replica(event.replica)) != 0) primary_crashed_ = now;
      set_role(event.replica, false, 0);
      break;
    case ReplicaEvent::Change::kRecovered:
      set_member(down_, event.replica, false);
      break;
    case ReplicaEvent::Change::kCatchingUp:
      set_member(catching_up_, event.replica, event.value != 0);
      break;
    case ReplicaEvent::Change::kIsPrimary:
      set_role(event.replica, true, event.value);
      break;
    case ReplicaEvent::Change::kSteppedDown:
      set_role(event.replica, false, 0);
      break;
    case ReplicaEvent::Change::kTookOver:
      count_takeover(event.value != 0, now);
      return;
  }
  meter_.set_state(now, is_available(), std::popcount(primaries_) > 1);
}

void ServiceMonitor::set_role(uint32_t replica, bool is_primary, ReplicaSet backups) {
  set_member(primaries_, replica, is_primary);
  backups_of_[replica] = backups;
  if (is_primary) primary_crashed_ = kNever;
}

void ServiceMonitor::count_takeover(bool was_up_to_date, Time now) {
  ++meter_.counts.takeovers;
  if (primaries_ != 0) {
    ++meter_.counts.false_takeovers;
  } else if (was_up_to_date && primary_crashed_ != kNever) {
    meter_.sums.add(ServiceSum::kDetections);
    meter_.sums.add(ServiceSum::kDetectionTime, in_nanos(now - primary_crashed_));
  }
}

// A primary that still waits for a dead backup serves nobody.
bool ServiceMonitor::is_available() const {
  bool serves = spec_.replication != Replication::kPrimaryBackup &&
                static_cast<size_t>(std::popcount<ReplicaSet>(down_ | catching_up_)) < spec_.replicas.size();
  for (uint32_t i = 0; i < spec_.replicas.size(); ++i)
    serves = serves || ((primaries_ & only_replica(i)) != 0 && (backups_of_[i] & down_) == 0);
  return serves;
}

}  // namespace linklab
