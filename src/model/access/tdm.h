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
  // Slots far beyond the longest run are not counted exactly, which keeps their numbers from overflowing.
  static constexpr double kLastSlot = 0x1p62;

  // `free_from` is the number of a slot.
  Reservation reserve(uint32_t station_number, Station& station, Seconds transmission, Time now) override {
    const uint64_t frame = access().stations;
    const Seconds slot = access().slot;
    uint64_t first = std::max(station.free_from, grid_.first_from(now));
    first += (station_number + frame - first % frame) % frame;
    const double further_slots = std::max(0.0, std::ceil(transmission / slot / kSlotRounding) - 1);
    const uint64_t last =
        first + static_cast<uint64_t>(std::min(further_slots * static_cast<double>(frame), kLastSlot));
    station.free_from = std::min(last + 1, static_cast<uint64_t>(kLastSlot));
    return {grid_.start_of(first), grid_.start_of(last) + to_time(transmission - slot * further_slots),
            round_(transmission)};
  }

  // A slot that the scenario leaves to its default is a packet time, and so follows the bandwidth.
  bool begin_change(const SpeedChange& change) override {
    old_grid_ = grid_;
    if (grid_.differs_from(access().slot)) grid_.set_length(access().slot, change.at);
    return change.slowdown != 1 || old_grid_.differs_from(access().slot);
  }

  Reservation resume(uint32_t station_number, Station& station, const Reservation& old,
                     const SpeedChange& change) override {
    const double frame = access().stations;
    // How many of the station's own slots have passed by that time, with a fraction.
    const auto own_slots_until = [&](Time time) {
      const double position = std::max(old_grid_.position_at(time) - station_number, 0.0);
      return std::floor(position / frame) + std::min(std::fmod(position, frame), 1.0);
    };
    const double passed = own_slots_until(change.at);
    const Seconds left = old_grid_.length() * (own_slots_until(old.last_bit) - passed);
    const double goal = passed + left * change.slowdown / grid_.length();
    // The times were rounded to nanoseconds, which must not push the last bit into another frame.
    const double rounding = Seconds(1e-9) * (1 + change.slowdown) / grid_.length();
    const double full_slots = std::max(std::ceil(goal - rounding) - 1, 0.0);
    const double last = std::min(station_number + full_slots * frame, kLastSlot);
    station.free_from = static_cast<uint64_t>(last) + 1;
    const Seconds until_end = grid_.length() * (last + std::min(goal - full_slots, 1.0) - grid_.position_at(change.at));
    return {old.first_bit, change.at + to_time(std::max(until_end, Seconds())),
            old.on_air + to_time(left * change.slowdown) - to_time(left)};
  }

  // A station with packets may still be waiting for its slot, so busy time is metered as each packet departs.
  uint32_t busy_channels(uint32_t /*active_stations*/) const override { return 0; }

  void on_departure(const Reservation& reservation) override {
    meter().sums.add(LinkSum::kBusy, in_nanos(reservation.last_bit - reservation.first_bit));
    meter().sums.add(LinkSum::kTransmitting, in_nanos(reservation.on_air));
  }

  SlotGrid grid_{access().slot};
  SlotGrid old_grid_ = grid_;
  TimeRounder round_;
};

}  // namespace linklab
