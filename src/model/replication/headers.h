#pragma once

#include "core/network/protocol_header.h"
#include "core/units.h"

namespace linklab {

// A set of replicas, with one bit for each.
using ReplicaSet = uint16_t;

constexpr ReplicaSet only_replica(uint32_t replica) { return static_cast<ReplicaSet>(1U << replica); }

// Goes with a message on its way from a service to a subscriber.
struct DeliveryHeader {
  static constexpr ProtocolId kId = ProtocolId::kServiceDelivery;

  // When the message left the replica.
  Time forwarded_at{};
  uint64_t subscriber = 0;
};

struct ActiveReplicationHeader {
  static constexpr ProtocolId kId = ProtocolId::kActiveReplication;

  enum class Type : uint32_t {
    // A message from the sequencer.
    kOrdered,
    // A message that a peer passes on to a replica which has recovered.
    kBacklog,
    // A replica tells its peers that it has recovered.
    kJoin,
    // The two answers to a join: the peer has handled every message before `position`, or it is catching up too.
    kJoinAccepted,
    kAlsoCatchingUp,
  };

  Type type = Type::kOrdered;
  // The replica that sent it, unless the sequencer did.
  uint32_t peer_index = 0;
  // A position in the sequencer's total order.
  uint64_t position = 0;
  // When the sequencer or the replica sent it. A message that is passed on keeps the sequencer's time.
  Time sent_at{};
};

struct PrimaryBackupHeader {
  static constexpr ProtocolId kId = ProtocolId::kPrimaryBackup;

  enum class Type : uint16_t {
    // A message from its publisher.
    kPublish,
    // A served message that the primary sends to a backup. It goes at `position` in the log.
    kReplicate,
    // From the primary. Its log ends at `position`, and it has committed everything up to `acknowledged`.
    kHeartbeat,
    // From a backup, which has the log up to `acknowledged`. It echoes the `position` of the heartbeat that it answers.
    kReply,
    // To a publisher. The message with the sequence number `acknowledged` is committed.
    kAck,
    // To a publisher. A new primary has taken over.
    kNewEpoch,
  };

  Type type = Type::kPublish;
  // In a heartbeat, the backups that the primary believes to be alive.
  ReplicaSet view = 0;
  // The replica that sent it, unless a publisher did.
  uint32_t peer_index = 0;
  // The latest epoch that its sender knows of. Each takeover starts a higher one.
  uint64_t epoch = 0;
  // Positions in the log count from 1 in each epoch.
  uint64_t position = 0;
  uint64_t acknowledged = 0;
};

}  // namespace linklab
