#include "model/access/divided_link.h"

namespace linklab {

void DividedLink::admit(Packet& packet, Time now) {
  const uint32_t number = station_of(packet);
  Station& station = stations_[number];
  if (station.packets >= parameters().queueing.capacity()) {
    block(packet, DropReason::kQueueFull, now);
    return;
  }
  const Reservation reservation = reserve(number, station, transmission_of(packet), now);
  departures_.push(reservation.last_bit, {&packet, reservation.first_bit, reservation.on_air, &station});
  if (station.packets++ == 0) ++active_stations_;
  update(now);
}

void DividedLink::on_timer(Time now) {
  const Departure departure = departures_.pop();
  if (--departure.station->packets == 0) --active_stations_;
  update(now);
  on_departure({departure.first_bit, now, departure.on_air});
  transmitted(*departure.packet, now - departure.first_bit, now);
}

void DividedLink::on_failure(Time now) {
  departures_.drain([&](const Departure& departure) {
    *departure.station = {};
    drop_in_outage(*departure.packet, now, std::max(now - departure.first_bit, Time()));
  });
  active_stations_ = 0;
  update(now);
}

void DividedLink::on_change(const SpeedChange& change) {
  if (!begin_change(change)) return;
  for (Station& station : stations_) station.free_from = 0;
  departures_.reschedule([&](Time last_bit, Departure& departure) {
    const uint32_t number = station_of(*departure.packet);
    const Reservation reservation =
        departure.first_bit < change.at
            ? resume(number, *departure.station, {departure.first_bit, last_bit, departure.on_air}, change)
            : reserve(number, *departure.station, transmission_of(*departure.packet), change.at);
    departure.first_bit = reservation.first_bit;
    departure.on_air = reservation.on_air;
    return reservation.last_bit;
  });
  update(change.at);
}

void DividedLink::update(Time now) {
  meter().occupy(now, static_cast<uint32_t>(departures_.size()), busy_channels(active_stations_));
  set_timer(departures_.next_due());
}

}  // namespace linklab
