#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "core/network/node.h"
#include "core/random/distribution.h"

namespace linklab {

// The times at which one replica or link is down.
struct OutageSchedule {
  struct Scripted {
    Time from{};
    Time until = kNever;
  };
  // It alternates between up and down, and stays in each state for an exponentially distributed time.
  struct Recurring {
    Seconds mean_up;
    Seconds mean_down;
  };

  std::vector<Scripted> scripted;
  std::vector<Recurring> recurring;

  bool any() const { return !scripted.empty() || !recurring.empty(); }
  // Whether it stays up from then on.
  bool end_by(Time time) const {
    return recurring.empty() &&
           std::ranges::all_of(scripted, [&](const Scripted& fault) { return fault.until <= time; });
  }
};

enum class Replication { kNone, kActive, kPrimaryBackup };

inline constexpr size_t kMaxReplicas = 16;
inline constexpr size_t kMaxSubscribers = 256;

struct ServiceSpec {
  struct Replica {
    NodeId node = 0;
    OutageSchedule faults;
  };

  std::string name;
  Replication replication = Replication::kNone;
  // The node that bears the service's name. It is the first replica, or under active replication the sequencer.
  NodeId node = 0;
  std::vector<Replica> replicas;
  TimeDistribution service;
  Time heartbeat{};
  Time timeout{};
  // The first node on the way to each subscriber.
  std::vector<NodeId> subscribers;
  std::vector<NodeId> replica_route;
  std::vector<NodeId> ack_route;
  // A heartbeat's one-way delay when the links are otherwise idle.
  Seconds replica_delay;
  std::vector<uint32_t> publishers;

  bool fails() const {
    return std::ranges::any_of(replicas, [](const Replica& replica) { return replica.faults.any(); });
  }
};

// How a sender publishes its messages to a service.
struct Publishing {
  size_t service = 0;
  // These are set under primary-backup only: the links on the way, and the first retransmission timeout.
  std::vector<NodeId> path;
  Time resend{};
};

// The size of heartbeats and acknowledgements.
inline constexpr Bits kControlSize = bytes(32);

}  // namespace linklab
