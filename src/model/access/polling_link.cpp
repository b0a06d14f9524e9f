#include "model/access/polling_link.h"

namespace linklab {

PollingLink::PollingLink(Context& context, size_t index)
    : Link(context, index),
      stations_(access().stations),
      random_(context.stream(name(), "switchover")),
      position_(access().stations - 1) {
  const TimeDistribution& switchover = access().switchover;
  if (switchover.distribution.is_constant() || switchover.mean() < Seconds(1e-9))
    constant_switchover_ = to_time(switchover.mean());
  move_on(Time());
}

void PollingLink::move_on(Time now) {
  position_ = (position_ + 1) % access().stations;
  reached_at_ = now + (constant_switchover_ ? *constant_switchover_ : to_time(access().switchover.draw(random_)));
}

// Brings the server's position up to date, after a time in which it found no packet.
void PollingLink::pass_empty_stations(Time now) {
  if (reached_at_ >= now) return;
  if (constant_switchover_ == Time()) {
    reached_at_ = now;
    return;
  }
  if (constant_switchover_) {
    const int64_t passed = (now - reached_at_ + *constant_switchover_ - Time(1)) / *constant_switchover_;
    position_ = static_cast<uint32_t>((position_ + passed) % access().stations);
    reached_at_ += passed * *constant_switchover_;
    return;
  }
  // After a long idle time the server is equally likely to be anywhere, so only the last switchovers are drawn.
  constexpr int kMaxDraws = 1000;
  const Seconds mean = access().switchover.mean();
  if (to_seconds(now - reached_at_) > mean * kMaxDraws) {
    position_ = static_cast<uint32_t>(random_.below(access().stations));
    reached_at_ = now - to_time(mean * (50 + 50 * random_.uniform()));
  }
  for (int draws = 0; reached_at_ < now && draws < 100 * kMaxDraws; ++draws) move_on(reached_at_);
  reached_at_ = std::max(reached_at_, now);
}

void PollingLink::admit(Packet& packet, Time now) {
  const uint32_t number = access().has_vacations ? 0 : station_of(packet);
  Station& station = stations_[number];
  if (station.packets >= parameters().queueing.capacity()) {
    block(packet, DropReason::kQueueFull, now);
    return;
  }
  if (sending_ == nullptr) pass_empty_stations(now);
  station.waiting.push_back(packet);
  if (station.packets++ == 0) busy_stations_.insert(number);
  ++packets_;
  update(now);
}

void PollingLink::start_transmission(Time now) {
  --quota_;
  sending_ = &stations_[position_].waiting.pop_front();
  first_bit_ = now;
  set_timer(now + to_time(transmission_of(*sending_)));
}

void PollingLink::on_timer(Time now) {
  Packet* const sent = std::exchange(sending_, nullptr);
  const Time transmission = now - first_bit_;
  if (sent != nullptr) {
    if (--stations_[position_].packets == 0) busy_stations_.erase(position_);
    --packets_;
  } else {
    if (constant_switchover_) position_ = next_busy_station();
    const Polling polling = access().polling;
    quota_ = polling == Polling::kExhaustive ? UINT64_MAX
             : polling == Polling::kGated    ? stations_[position_].packets
                                             : 1;
  }
  quota_ > 0 && stations_[position_].packets > 0 ? start_transmission(now) : move_on(now);
  update(now);
  if (sent == nullptr) return;
  meter().sums.add(LinkSum::kTransmitting, in_nanos(transmission));
  transmitted(*sent, transmission, now);
}

void PollingLink::on_failure(Time now) {
  if (sending_ != nullptr) {
    drop_in_outage(*std::exchange(sending_, nullptr), now, now - first_bit_);
    move_on(now);
  }
  for (const uint32_t number : std::exchange(busy_stations_, {})) {
    for (PacketQueue waiting = std::exchange(stations_[number], {}).waiting; !waiting.empty();)
      drop_in_outage(waiting.pop_front(), now);
  }
  packets_ = 0;
  update(now);
}

void PollingLink::on_change(const SpeedChange& change) {
  if (sending_ != nullptr) set_timer(change.moved(timer()));
}

uint32_t PollingLink::next_busy_station() const {
  const auto next = busy_stations_.lower_bound(position_);
  return next != busy_stations_.end() ? *next : *busy_stations_.begin();
}

void PollingLink::update(Time now) {
  meter().occupy(now, packets_, sending_ != nullptr ? 1 : 0);
  if (sending_ != nullptr) return;
  if (packets_ == 0) {
    set_timer(kNever);
    return;
  }
  const uint32_t distance = (next_busy_station() + access().stations - position_) % access().stations;
  set_timer(reached_at_ + nearest_time(in_nanos(constant_switchover_.value_or(Time())) * distance));
}

}  // namespace linklab
