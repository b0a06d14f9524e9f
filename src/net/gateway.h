#pragma once

#include <span>
#include <vector>

#include "core/network/node.h"
#include "core/network/real_headers.h"
#include "net/clock/wall_clock.h"
#include "net/io/event_loop.h"

namespace linklab {

// The real senders come first in their scenario. Where there are only a client and a server, a direction is also the
// number of a sender and of a node.
enum Direction : uint32_t { kUp, kDown, kDirections };

// Takes the packets that a gateway reads from real programs.
class Ingress {
 public:
  struct Arrival {
    Time at{};
    uint32_t sender = kUp;
    uint32_t station = 0;
    // It tells a client apart from earlier clients that had the same station.
    uint64_t client = 0;
    std::span<const char> bytes;
    uint64_t flow = 0;
    uint8_t traffic_class = 0;
    // How long the packet may have waited before `at`, because the host kept linklab from reading it.
    Time unnoticed{};
    RealRoute route{};
    uint32_t sequence = 0;
    uint32_t signal = 0;
  };

  virtual ~Ingress() = default;

  virtual const WallClock& clock() const = 0;
  // Returns false if the packet is dropped, because too many are under way.
  virtual bool receive(const Arrival& arrival) = 0;
  // How many packets are waiting or in transmission at the links of that direction.
  virtual size_t packets_queued(Direction direction) const = 0;
  // The gateway has stopped reading with input still waiting, which arrived at that time or later.
  virtual void has_unread_input(Time since) = 0;
  // The host dropped that many packets before they could be read.
  virtual void count_host_drops(uint32_t sender, uint64_t count) = 0;
};

// The place where the packets of real programs enter and leave the emulated links: `proxy`'s sockets, or `shell`'s TUN
// devices. They live in the gateway's event loop, which the driver then uses for the whole run.
class Gateway {
 public:
  virtual ~Gateway() = default;

  EventLoop& loop() { return loop_; }

  // From now on, the loop's callbacks pass what they read to the ingress.
  virtual void start_reading(Ingress& ingress) = 0;
  // Reports the host's drops that reading has not noticed yet.
  virtual void report_host_drops() = 0;
  // Hands the first of these packets to its program, and as many after it as can share the system call.
  // Returns how many it handed over, or 0 if the host refused the first.
  virtual size_t send(std::span<Hop* const> hops) = 0;
  virtual void on_drop(const Packet& /*packet*/) {}
  // Whether the packets are whole IP packets, and not the payloads of datagrams or streams.
  virtual bool carries_ip() const { return false; }
  // Whether the time that `send` takes is the receiving side's own work, which is no part of the emulation error.
  virtual bool delivers_at_start_of_send() const { return false; }
  // Whether the programs have finished. The driver asks after every step.
  virtual bool is_over(Time /*now*/) { return false; }
  // How long the run may go on after its duration, so that the programs can finish.
  virtual Time overtime() const { return {}; }

  // A packet is held from its arrival until it is delivered or dropped.
  void hold(const Ingress::Arrival& arrival) {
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
  // Since when a station has had no packet under way in either direction. It is kNever while the station has one.
  Time idle_since(uint32_t station) const {
    if (station >= stations_.size()) return {};
    return stations_[station].held > 0 ? kNever : stations_[station].last_release;
  }

 private:
  struct Station {
    size_t held = 0;
    Time last_release{};
  };

  EventLoop loop_;
  std::vector<Station> stations_;
  size_t bytes_held_ = 0;
};

}  // namespace linklab
