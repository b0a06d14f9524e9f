#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>

#include "core/containers/arena.h"
#include "core/units.h"

namespace linklab {

enum class DropReason : uint8_t {
  kQueueFull,
  kAqm,
  kLoss,
  kCollision,
  kStationBusy,
  kOversize,
  kCorrupt,
  kNodeDown,
  kHost
};
inline constexpr std::array<std::string_view, 9> kDropReasonNames = {
    "queue_full", "aqm", "loss", "collision", "station_busy", "oversize", "corrupt", "node_down", "host"};

// Only a data packet has a fate that is counted. The rest are the protocols' own.
enum class PacketKind : uint8_t {
  kData,
  // A copy that ARQ sends of a data packet, and its acknowledgement.
  kFrame,
  kAck,
  // Tells a station that thinks that its packet was delivered or dropped.
  kSettled,
  // Between the parts of a service.
  kControl,
  // Tells a real sender that the host dropped `number` of its packets before they could be read.
  kOverflow,
  // From a station to a contended channel, and the channel's answers.
  kAttempt,
  kSucceeded,
  kCollided,
  kSensedBusy,
};

constexpr bool is_outcome(PacketKind kind) { return kind >= PacketKind::kSucceeded; }

// What a packet is for, within a service.
enum class Errand : uint8_t { kNone, kPublish, kCopy, kDeliver, kHeartbeat, kReply, kAck, kAnnounce, kJoin };

// The four parts of a packet's delay so far.
struct DelayParts {
  Time processing{};
  Time queueing{};
  Time transmission{};
  Time propagation{};
};

// What travels from node to node, beside the payload.
struct PacketHeader {
  Time born{};
  DelayParts parts;
  Bits size;
  uint64_t sequence = 0;  // counts over all stations of the sender
  uint32_t sender = 0;
  uint32_t station = 0;
  uint32_t route = 0;  // position in the table of fixed routes; 0 follows each node's `to`
  // The real bits of payload and checks, and the payload's bytes among them. Zero unless they can be damaged or
  // checked.
  uint32_t frame_bits = 0;
  uint16_t payload_bytes = 0;
  PacketKind kind = PacketKind::kData;
  bool damaged : 1 = false;
  bool has_copies : 1 = false;
  Errand errand = Errand::kNone;
  // The replica that sent it, or the subscriber that it is for.
  uint8_t party = 0;
  uint16_t view = 0;
  // The frame that it is or acknowledges, or the real client whose packet it is. In a service: its place in the order
  // and, on its way to a subscriber, when it left the replica.
  uint64_t number = 0;
  // The reign of a primary.
  uint64_t epoch = 0;

  Bits check_bits() const { return Bits(frame_bits - 8U * payload_bytes); }
};

struct Packet : PacketHeader {
  // How long after its model time the host handed the packet to the node that holds it.
  Time lateness{};
  // For the use of the node that holds the packet.
  Time entered{};
  // When it leaves a delay line, or how much transmission it still needs.
  Time held{};
  Packet* next = nullptr;
  // Empty until something needs real bytes.
  std::string payload;

  // Asks for a packet that has long been waiting to be brought into the cache. GCC drops a call that does nothing else,
  // unless it is inlined first.
  [[gnu::always_inline]] void prefetch() const {
    __builtin_prefetch(&born);
    __builtin_prefetch(&sender);
    __builtin_prefetch(&lateness);
    __builtin_prefetch(&payload);
  }
};

// Owns every packet of a run and reuses them, payload buffers included.
class PacketPool {
 public:
  Packet& acquire() {
    Packet& packet = arena_.take();
    ++in_use_;
    static_cast<PacketHeader&>(packet) = blank_;
    packet.lateness = {};
    packet.payload.clear();
    return packet;
  }

  Packet& copy(const Packet& original) {
    Packet& packet = acquire();
    static_cast<PacketHeader&>(packet) = original;
    packet.lateness = original.lateness;
    packet.entered = original.entered;
    packet.payload = original.payload;
    return packet;
  }

  void release(Packet& packet) {
    arena_.give_back(packet);
    --in_use_;
  }

  size_t in_use() const { return in_use_; }
  // Slow: for checks alone.
  size_t count(PacketKind kind) const {
    return arena_.count_taken([kind](const Packet& packet) { return packet.kind == kind; });
  }

 private:
  // Copying it is quicker than the string instruction with which GCC would clear a header.
  PacketHeader blank_;
  Arena<Packet> arena_;
  size_t in_use_ = 0;
};

// A line of packets, linked through the packets themselves.
class PacketQueue {
 public:
  bool empty() const { return head_ == nullptr; }
  Packet& front() const { return *head_; }

  void push_back(Packet& packet) {
    packet.next = nullptr;
    (head_ == nullptr ? head_ : tail_->next) = &packet;
    tail_ = &packet;
  }

  void push_front(Packet& packet) {
    if (head_ == nullptr) tail_ = &packet;
    packet.next = head_;
    head_ = &packet;
  }

  Packet& pop_front() {
    Packet& packet = *head_;
    head_ = packet.next;
    return packet;
  }

 private:
  Packet* head_ = nullptr;
  Packet* tail_ = nullptr;
};

}  // namespace linklab
