#pragma once

#include <span>

#include "core/network/node.h"
#include "net/clock/wall_clock.h"
#include "net/io/descriptor.h"

namespace linklab {

// The two real senders come first in their scenario, so a direction is also a sender and a node.
enum Direction : uint32_t { kUp, kDown, kDirections };

// Takes what a gateway reads.
class Intake {
 public:
  struct Arrival {
    Time at{};
    Direction direction = kUp;
    uint32_t station = 0;
    // Tells a client from those that held its station before.
    uint64_t client = 0;
    std::span<const char> bytes;
  };

  virtual ~Intake() = default;
  virtual void take(const Arrival& arrival) = 0;
  // The host dropped that many before they were read.
  virtual void overflow(Direction direction, uint64_t count) = 0;
};

// Where the packets of real programs enter and leave the links.
class Gateway {
 public:
  virtual ~Gateway() = default;

  // Reads some of what waits. Returns the time before which nothing is left unread.
  virtual Time receive(const WallClock& clock, Intake& intake) = 0;
  // Reports the drops that `receive` has not yet noticed.
  virtual void count_overflows(Intake& intake) = 0;
  // Sends the first of these packets on, and as many after it as share its system call.
  // Returns how many that were, or 0 if the host refused the first.
  virtual size_t send(std::span<Hop* const> hops) = 0;
  // Whether the programs are done.
  virtual bool is_over(Time /*now*/) const { return false; }

  InputSet& inputs() { return inputs_; }

  // A packet is held from when it is taken until it is delivered or dropped.
  void hold(const Intake::Arrival& arrival) {
    bytes_held_ += arrival.bytes.size();
    if (arrival.station >= stations_.size()) stations_.resize(arrival.station + 1);
    ++stations_[arrival.station].held;
  }
  void release(const Packet& packet, Time now) {
    bytes_held_ -= packet.payload_bytes;
    stations_[packet.station] = {stations_[packet.station].held - 1, now};
  }
  size_t bytes_held() const { return bytes_held_; }

 protected:
  // Since when a station has had nothing under way in either direction, or kNever.
  Time quiet_since(uint32_t station) const {
    if (station >= stations_.size()) return {};
    return stations_[station].held > 0 ? kNever : stations_[station].last_release;
  }

 private:
  struct Station {
    size_t held = 0;
    Time last_release{};
  };

  std::vector<Station> stations_;
  size_t bytes_held_ = 0;
  InputSet inputs_;
};

}  // namespace linklab
