#include "model/access/contention_link.h"

#include "core/limits.h"
#include "model/access/channel.h"

namespace linklab {
namespace {

std::unique_ptr<ContentionRule> make_rule(const AccessSpec& access, Random random) {
  if (access.method == AccessMethod::kTree) return make_tree(access, random);
  return access.retry == Retry::kPseudoBayesian ? make_pseudo_bayesian(access, random) : make_backoff(access, random);
}

std::optional<Time> sensing_delay(const LinkSpec& link) {
  return link.access.method == AccessMethod::kCsma ? std::optional(to_time(link.propagation.mean())) : std::nullopt;
}

}  // namespace

ContentionLink::ContentionLink(Context& context, size_t index)
    : Link(context, index),
      access_(spec().access),
      grid_(access_.slot),
      rule_(make_rule(access_, context.stream(spec().name, "retry"))),
      channel_(context.add_helper<Channel>(self(), self(), sensing_delay(spec()))),
      stations_(access_.stations) {
  meter().is_contended = true;
}

// While its attempt is in a slot, an unbuffered station holds on to the first arrival, which it takes if the attempt
// succeeds.
bool ContentionLink::has_room(const Station& station) const {
  return access_.buffered || station.packets == 0 || (station.packets == 1 && station.on_air && access_.is_slotted());
}

void ContentionLink::admit(Packet& packet, Time now) {
  const Seconds transmission = transmission_of(packet);
  const uint32_t index = station_of(packet);
  Station& station = stations_[index];
  if (transmission > access_.slot * kSlotRounding) {
    refuse(packet, DropReason::kOversize, now);
  } else if (!has_room(station)) {
    refuse(packet, DropReason::kStationBusy, now);
  } else if (station.packets >= spec().queueing.capacity()) {
    refuse(packet, DropReason::kQueueFull, now);
  } else {
    packet.held = std::max(to_time(transmission), Time(1));
    station.queue.push_back(packet);
    ++in_system_;
    if (++station.packets == 1) offer_first(index, now);
    update(now);
  }
}

// A packet that arrives just as a slot starts belongs to that slot, and so is too late for it.
void ContentionLink::offer_first(uint32_t index, Time now) {
  Station& station = stations_[index];
  rule_->ready(index, access_.is_slotted() ? std::max(now, station.queue.front().entered + Time(1)) : now);
  set_backlogged(station, rule_->backlogs_at_once(), now);
}

void ContentionLink::serve(Time now) {
  chosen_.clear();
  rule_->choose(now, chosen_);
  for (const uint32_t station : chosen_) attempt(station, now);
  update(now);
}

void ContentionLink::attempt(uint32_t index, Time now) {
  Station& station = stations_[index];
  const Packet& packet = station.queue.front();
  Packet& attempt = context().network().pool.acquire();
  attempt.kind = PacketKind::kAttempt;
  attempt.station = index;
  attempt.size = packet.size;
  attempt.payload.assign(packet.payload, 0, limits::kFrameBytes);
  attempt.parts.transmission = packet.held;
  if (access_.is_slotted()) {
    const Time slot = grid_.start_of(grid_.first_from(now + Time(1))) - now;
    // Rounding must not let a packet reach into the next slot.
    attempt.parts.transmission = std::max(std::min(packet.held, slot), Time(1));
  }
  station.on_air = true;
  ++unanswered_;
  meter().sums.add(LinkSum::kAttempts);
  if (station.failures > 0)
    context().meters().for_flows_of(packet, [](FlowMeter& flow) { ++flow.counts.retransmissions; });
  context().send(self(), channel_, attempt, now);
}

void ContentionLink::on_outcome(Packet& outcome, Time now) {
  const uint32_t index = outcome.station;
  Station& station = stations_[index];
  station.on_air = false;
  --unanswered_;
  const bool succeeded = outcome.kind == PacketKind::kSucceeded;
  if (succeeded || access_.retry == Retry::kGiveUp) {
    Packet& packet = remove_first(station);
    if (succeeded) {
      meter().sums.add(LinkSum::kOnAir, in_nanos(outcome.parts.transmission));
      meter().sums.add(LinkSum::kBusy, in_nanos(outcome.parts.transmission));
      transmitted(packet, outcome.parts.transmission, now);
    } else {
      abandon(packet, DropReason::kCollision, now);
    }
    station.failures = 0;
    set_backlogged(station, false, now);
    if (station.packets > 0) offer_first(index, now);
  } else {
    rule_->failed(index, ++station.failures, now);
    set_backlogged(station, true, now);
    if (!access_.buffered && station.packets > 1) {
      Packet& collided = station.queue.pop_front();
      Packet& held_back = remove_first(station);
      station.queue.push_front(collided);

      refuse(held_back, DropReason::kStationBusy, now);
    }
  }
  context().network().pool.release(outcome);
  update(now);
}

// A station's first packet is bound up with the rule and the channel, and is dropped once it gets through.
void ContentionLink::lose_all(Time now) {
  for (Station& station : stations_) {
    if (station.packets < 2) continue;
    Packet& first = station.queue.pop_front();
    while (station.packets > 1) lose(remove_first(station), now);
    station.queue.push_front(first);
  }
  update(now);
}

Packet& ContentionLink::remove_first(Station& station) {
  --station.packets;
  --in_system_;
  return station.queue.pop_front();
}

void ContentionLink::set_backlogged(Station& station, bool backlogged, Time now) {
  if (std::exchange(station.backlogged, backlogged) == backlogged) return;
  meter().set_backlog(now, backlogged ? ++backlog_ : --backlog_);
}

// A slot is decided only once the last one's outcomes are in, however late their datagrams are.
void ContentionLink::update(Time now) {
  meter().occupy(now, in_system_, 0);
  serve_at(access_.is_slotted() && unanswered_ > 0 ? kNever : rule_->next_due());
}

}  // namespace linklab
