#pragma once

#include "core/containers/timed_queue.h"
#include "model/link/link.h"

namespace linklab {

// A link on which each station has its own FIFO queue and a fixed share of the capacity that no other station may use.
// A packet's departure time is therefore known as it arrives, so idle stations and slots cost no work.
class DividedLink : public Link {
 public:
  DividedLink(Context& context, size_t index) : Link(context, index), stations_(access().stations) {}

 protected:
  struct Station {
    // The first part of its share that is not yet reserved. The subclass chooses the unit.
    uint64_t free_from = 0;
    uint32_t packets = 0;
  };

  struct Reservation {
    Time first_bit{};
    Time last_bit{};
    // The part of that span in which the link is really transmitting the packet.
    Time on_air{};
  };

  // Reserves the station's share for a packet that would take that long at the link's full speed.
  virtual Reservation reserve(uint32_t station_number, Station& station, Seconds transmission, Time now) = 0;
  // After a change, this is called first. It returns whether the reservations must be made again.
  virtual bool begin_change(const SpeedChange& change) { return change.slowdown != 1; }
  // Reserves the station's share again for what is left of a packet whose transmission has begun.
  virtual Reservation resume(uint32_t station_number, Station& station, const Reservation& old,
                             const SpeedChange& change) = 0;
  // How many stations the meter should count as being in service, when that many have packets.
  virtual uint32_t busy_channels(uint32_t active_stations) const = 0;
  virtual void on_departure(const Reservation& /*reservation*/) {}

 private:
  struct Departure {
    Packet* packet = nullptr;
    Time first_bit{};
    Time on_air{};
    Station* station = nullptr;

    [[gnu::always_inline]] void prefetch() const {
      packet->prefetch();
      __builtin_prefetch(station);
    }
  };

  void admit(Packet& packet, Time now) final;
  void on_timer(Time now) final;
  void on_failure(Time now) final;
  void on_change(const SpeedChange& change) final;
  void update(Time now);

  std::vector<Station> stations_;
  TimedQueue<Departure> departures_;
  uint32_t active_stations_ = 0;
};

}  // namespace linklab
