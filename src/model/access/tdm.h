#pragma once

#include <cmath>

#include "model/access/divided_link.h"
#include "model/access/slot_grid.h"

namespace linklab {

// Time-division multiplexing. A frame has one slot for each station, in which that station has the link's full speed.
// A packet starts at the beginning of a slot, and a long one continues in the station's slots of later frames.
class TdmLink final : public DividedLink {
 public:
  using DividedLink::DividedLink;

 private:
  // `free_from` is the number of a slot.
  Reservation reserve(uint32_t station_number, Station& station, Seconds transmission, Time now) override {
    const uint64_t frame = access().stations;
    const Seconds slot = access().slot;
    uint64_t first = std::max(station.free_from, grid_.first_from(now));
    first += (station_number + frame - first % frame) % frame;
    // Slots far beyond the longest run are not counted exactly, which keeps their numbers from overflowing.
    constexpr double kLastSlot = 0x1p62;
    const double further_slots = std::max(0.0, std::ceil(transmission / slot / kSlotRounding) - 1);
    const uint64_t last =
        first + static_cast<uint64_t>(std::min(further_slots * static_cast<double>(frame), kLastSlot));
    station.free_from = std::min(last + 1, static_cast<uint64_t>(kLastSlot));
    return {grid_.start_of(first), grid_.start_of(last) + to_time(transmission - slot * further_slots),
            round_(transmission)};
  }

  // A station with packets may still be waiting for its slot, so busy time is metered as each packet departs.
  uint32_t busy_channels(uint32_t /*active_stations*/) const override { return 0; }

  void on_departure(const Reservation& reservation) override {
    meter().sums.add(LinkSum::kBusy, in_nanos(reservation.last_bit - reservation.first_bit));
    meter().sums.add(LinkSum::kTransmitting, in_nanos(reservation.on_air));
  }

  SlotGrid grid_{access().slot};
  TimeRounder round_;
};

}  // namespace linklab
