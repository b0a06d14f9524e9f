#include "model/access/divided_link.h"

#include <cmath>

namespace linklab {

DividedLink::DividedLink(Context& context, size_t index)
    : Link(context, index),
      by_time_(spec().access.method == AccessMethod::kTdm),
      grid_(spec().access.slot),
      stations_(spec().access.stations) {}

void DividedLink::admit(Packet& packet, Time now) {
  Departure departure{.packet = &packet, .station = &stations_[station_of(packet)]};
  if (departure.station->packets >= spec().queueing.capacity()) {
    refuse(packet, DropReason::kQueueFull, now);
    return;
  }
  const Seconds transmission = transmission_of(packet);
  const Time last_bit =
      by_time_ ? book_slots(departure, transmission, now) : book_channel(departure, transmission, now);
  departures_.push(last_bit, departure);
  if (departure.station->packets++ == 0) ++active_;
  count(now);
  serve_at(departures_.next_due());
}

void DividedLink::serve(Time now) {
  const Departure departure = departures_.pop();
  if (--departure.station->packets == 0) --active_;
  count(now);
  if (by_time_) {
    meter().sums.add(LinkSum::kBusy, in_nanos(now - departure.first_bit));
    meter().sums.add(LinkSum::kOnAir, in_nanos(departure.on_air));
  }
  transmitted(*departure.packet, now - departure.first_bit, now);
  serve_at(departures_.next_due());
}

void DividedLink::lose_all(Time now) {
  departures_.drain([&](const Departure& departure) {
    *departure.station = {};
    lose(*departure.packet, now);
  });
  active_ = 0;
  count(now);
  serve_at(kNever);
}

Time DividedLink::book_channel(Departure& departure, Seconds transmission, Time now) {
  uint64_t& free_from = departure.station->free_from;
  departure.first_bit = std::max(now, Time(free_from));
  const Time last_bit = departure.first_bit + round_(transmission * static_cast<double>(stations_.size()));
  free_from = std::min(last_bit, kLongestTime).count();
  return last_bit;
}

Time DividedLink::book_slots(Departure& departure, Seconds transmission, Time now) {
  const uint64_t frame = stations_.size();
  const Seconds slot = spec().access.slot;
  uint64_t& free_from = departure.station->free_from;
  uint64_t first = std::max(free_from, grid_.first_from(now));
  first += (station_of(*departure.packet) + frame - first % frame) % frame;

  // Slots that lie beyond the end of time are not counted out, which keeps their numbers from overflowing.
  constexpr double kLastSlot = 0x1p62;
  const double further = std::max(0.0, std::ceil(transmission / slot / kSlotRounding) - 1);
  const uint64_t last = first + static_cast<uint64_t>(std::min(further * static_cast<double>(frame), kLastSlot));
  free_from = std::min(last + 1, static_cast<uint64_t>(kLastSlot));
  departure.first_bit = grid_.start_of(first);
  departure.on_air = round_(transmission);
  return grid_.start_of(last) + to_time(transmission - slot * further);
}

}  // namespace linklab
