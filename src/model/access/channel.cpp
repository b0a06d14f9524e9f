#include "model/access/channel.h"

namespace linklab {

void Channel::on_packet(Packet& attempt, Time now) {
  if (is_sensed_busy(now)) {
    send_feedback(attempt, ChannelState::kSensedBusy, now);
    return;
  }
  const Time end = now + attempt.service_time;
  intact_ = on_air_.empty() ? &attempt : nullptr;
  on_air_.push(end, &attempt);
  if (sensing_delay_) approaching_.push(now + *sensing_delay_, std::min(end, kLongestTime) + *sensing_delay_);
  set_due(on_air_.next_due());
}

void Channel::on_due(Time now) {
  Packet& attempt = *on_air_.pop();
  send_feedback(attempt, &attempt == intact_ ? ChannelState::kSucceeded : ChannelState::kCollided, now);
  set_due(on_air_.next_due());
}

bool Channel::is_sensed_busy(Time now) {
  while (approaching_.next_due() <= now) heard_until_ = std::max(heard_until_, approaching_.pop());
  return now < heard_until_;
}

// Only a successful attempt brings its bytes through the channel.
void Channel::send_feedback(Packet& attempt, ChannelState outcome, Time now) {
  attempt.channel = outcome;
  if (outcome != ChannelState::kSucceeded) {
    attempt.size = Bits();
    attempt.payload.clear();
  }
  context_.send(self_, stations_, attempt, now);
}

}  // namespace linklab
