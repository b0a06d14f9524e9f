#include "model/access/channel.h"

namespace linklab {

void Channel::on_packet(Packet& attempt, Time now) {
  if (sounds_busy(now)) {
    answer(attempt, PacketKind::kSensedBusy, now);
    return;
  }
  const Time end = now + attempt.parts.transmission;
  unharmed_ = on_air_.empty() ? &attempt : nullptr;
  on_air_.push(end, &attempt);
  if (sensing_) approaching_.push(now + *sensing_, std::min(end, kLongestTime) + *sensing_);
  set_due(on_air_.next_due());
}

void Channel::on_due(Time now) {
  Packet& attempt = *on_air_.pop();
  answer(attempt, &attempt == unharmed_ ? PacketKind::kSucceeded : PacketKind::kCollided, now);
  set_due(on_air_.next_due());
}

bool Channel::sounds_busy(Time now) {
  while (approaching_.next_due() <= now) heard_until_ = std::max(heard_until_, approaching_.pop());
  return now < heard_until_;
}

void Channel::answer(Packet& attempt, PacketKind outcome, Time now) {
  attempt.kind = outcome;
  attempt.size = Bits();
  attempt.payload.clear();
  context_.send(self_, stations_, attempt, now);
}

}  // namespace linklab
