#pragma once

#include <functional>

#include "core/network/packet.h"
#include "core/random/random.h"
#include "scenario/spec/scenario.h"

namespace linklab {

// What a discipline is built from.
struct DisciplineSetup {
  const Scenario& scenario;
  // `queue.discipline` has the values of the discipline's own keys. The buffer's limits may change during the run.
  const QueueSpec& queue;
  // It is false on a link with a `service` time, where a packet's size says nothing about its transmission time.
  bool has_bandwidth = true;
  // A random stream for the discipline alone.
  Random random;
  // The link's way to dispose of a dropped packet. `was_admitted` is false for a packet that is dropped as it arrives.
  std::function<void(Packet& packet, DropReason reason, bool was_admitted, Time now)> on_drop;
  // The time between packets of that size when the link is busy.
  std::function<Seconds(Bits size)> spacing;
};

// A queue discipline holds the packets that wait at a link. It decides which packets get in, which are dropped or
// marked, and which is transmitted next. A subclass implements `enqueue` and `dequeue`.
class Discipline {
 public:
  explicit Discipline(const DisciplineSetup& setup) : queue_(setup.queue), on_drop_(setup.on_drop) {}
  Discipline(const Discipline&) = delete;
  Discipline& operator=(const Discipline&) = delete;
  virtual ~Discipline() = default;

  // The link calls this for every arrival, even if a server is idle. Returns whether the packet was admitted.
  bool arrive(Packet& packet, bool has_idle_server, Time now) {
    arriving_ = &packet;
    has_idle_server_ = has_idle_server;
    enqueue(packet, now);
    if (std::exchange(arriving_, nullptr) == nullptr) return false;
    ++waiting_packets_;
    waiting_size_ += packet.size;
    return true;
  }

  // The link calls this when a server is free. Returns null if no packet is left.
  Packet* depart(Time now) {
    Packet* const packet = peek(now);
    next_ = nullptr;
    if (packet != nullptr) count_out(*packet);
    return packet;
  }

  // Decides which packet will depart next. That packet keeps its place in the buffer, as while it waits for tokens.
  Packet* peek(Time now) {
    if (next_ == nullptr && waiting_packets_ > 0) next_ = dequeue(now);
    if (next_ == nullptr) idle_since_ = now;
    return next_;
  }

  // During `enqueue`, these leave out the arriving packet.
  uint32_t waiting_packets() const { return waiting_packets_; }
  Bits waiting_size() const { return waiting_size_; }

 protected:
  // Either keeps the packet or drops it. It may also drop packets that it holds, for instance to make room.
  // `packet.entered` is the time at which a packet arrived.
  virtual void enqueue(Packet& packet, Time now) = 0;
  // Takes out the packet to transmit next. At least one is waiting. It may drop packets first, and returns null only if
  // it has dropped them all.
  virtual Packet* dequeue(Time now) = 0;

  // Whether the arriving packet fits in the link's buffer, or will be transmitted at once.
  bool has_room_for(const Packet& packet) const {
    return has_idle_server_ || (waiting_packets_ < queue_.buffer_packets &&
                                (!queue_.buffer_size || waiting_size_ + packet.size <= *queue_.buffer_size));
  }

  // During `enqueue`, the last time at which the link found nothing to send, if it is idle.
  std::optional<Time> idle_since() const { return has_idle_server_ ? std::optional(idle_since_) : std::nullopt; }

  // Drops the arriving packet, or one that the discipline has taken out of its own containers. The usual reasons are
  // kQueueFull for lack of room, and kAqm for a drop that signals congestion early.
  void drop(Packet& packet, DropReason reason, Time now) {
    const bool was_admitted = &packet != arriving_;
    if (was_admitted) {
      count_out(packet);
    } else {
      arriving_ = nullptr;
    }
    on_drop_(packet, reason, was_admitted, now);
  }

  // Signals congestion with an ECN mark, if the link has `ecn` and the packet allows it. Otherwise it returns false.
  bool mark(Packet& packet) const { return queue_.discipline.flag("ecn") && packet.mark_congestion(); }

 private:
  // An empty queue resets the size, so that rounding errors cannot build up.
  void count_out(const Packet& packet) {
    waiting_size_ = --waiting_packets_ == 0 ? Bits() : waiting_size_ - packet.size;
  }

  const QueueSpec& queue_;
  const Packet* arriving_ = nullptr;
  Packet* next_ = nullptr;
  Time idle_since_{};
  bool has_idle_server_ = false;
  uint32_t waiting_packets_ = 0;
  Bits waiting_size_;
  decltype(DisciplineSetup::on_drop) on_drop_;
};

}  // namespace linklab
