#pragma once

#include "model/access/divided_link.h"

namespace linklab {

// Frequency-division multiplexing. Each of the m stations has a channel of its own, with 1/m of the link's speed.
class FdmLink final : public DividedLink {
 public:
  using DividedLink::DividedLink;

 private:
  // `free_from` is a time in nanoseconds.
  Reservation reserve(uint32_t /*station_number*/, Station& station, Seconds transmission, Time now) override {
    const Time first_bit = std::max(now, Time(station.free_from));
    const Time on_air = round_(transmission * static_cast<double>(access().stations));
    station.free_from = std::min(first_bit + on_air, kLongestTime).count();
    return {first_bit, first_bit + on_air, on_air};
  }

  Reservation resume(uint32_t /*station_number*/, Station& station, const Reservation& old,
                     const SpeedChange& change) override {
    const Time last_bit = change.moved(old.last_bit);
    station.free_from = std::min(last_bit, kLongestTime).count();
    return {old.first_bit, last_bit, last_bit - old.first_bit};
  }

  uint32_t busy_channels(uint32_t active_stations) const override { return active_stations; }

  TimeRounder round_;
};

}  // namespace linklab
