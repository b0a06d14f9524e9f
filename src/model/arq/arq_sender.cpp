#include "model/arq/arq_sender.h"

#include "model/arq/arq_header.h"
#include "model/link/speed_change.h"
#include "model/traffic/message_cutter.h"

namespace linklab {

ArqSender::ArqSender(Context& context, uint32_t index)
    : context_(context),
      spec_(context.scenario().senders[index]),
      arq_(*spec_.arq),
      acks_(arq_),
      source_(context, index),
      deadlines_(spec_.count) {
  const bool saturated = spec_.arrivals.kind == Arrivals::Kind::kSaturated;
  if (!saturated) arrivals_ = make_packet_arrivals(context, index);
  Random starts = context.stream(spec_.name, "start");
  stations_.reserve(spec_.count);
  for (uint32_t i = 0; i < spec_.count; ++i) {
    Station& station = stations_.emplace_back(&memory_);
    if (saturated) deadlines_.set(i, station.link_free_at = to_time(spec_.start.draw(starts)));
  }
  reschedule();
  context.on_change([this, index](const Scenario& changed, Time now) { change_to(changed.senders[index], now); });
}

void ArqSender::change_to(const SenderSpec& changed, Time now) {
  const Bits length = spec_.length.mean();
  const Seconds old_pace = std::exchange(arq_, *changed.arq).pace(length);
  if (arrivals_) arrivals_->change(changed.arrivals, now);
  const SpeedChange change{now, old_pace > Seconds() ? arq_.pace(length) / old_pace : 1};
  for (uint32_t i = 0; i < stations_.size() && change.slowdown != 1; ++i) {
    Station& station = stations_[i];
    // A station that has sent nothing yet is waiting for its start, and not for the link.
    if (station.end() == 0 || station.link_free_at <= now) continue;
    station.link_free_at = change.moved(station.link_free_at);
    deadlines_.set(i, station.link_free_at);
  }
  reschedule();
}

void ArqSender::on_packet(Packet& ack, Time now) {
  if (acks_.passes_check(ack)) {
    Station& station = stations_[ack.station];
    const uint64_t number = ack.protocol.get<ArqHeader>().frame_number;
    if (arq_.protocol == Arq::Protocol::kSelectiveRepeat) {
      acknowledge(station, number);
    } else {
      while (station.base < number) acknowledge(station, station.base);
    }
    try_to_send(ack.station, now);
  }
  context_.network().pool.release(ack);
  reschedule();
}

void ArqSender::on_due(Time now) {
  if (deadlines_.earliest() == now) {
    try_to_send(static_cast<uint32_t>(deadlines_.earliest_entry()), now);
  } else if (context_.may_send()) {
    Packet& packet = source_.create_packet(*arrivals_, now);
    stations_[packet.station].waiting.push_back(packet);
    try_to_send(packet.station, now);
  }
  reschedule();
}

void ArqSender::reschedule() {
  set_due(std::min(deadlines_.earliest(), arrivals_ && context_.may_send() ? arrivals_->next() : kNever));
}

void ArqSender::acknowledge(Station& station, uint64_t number) {
  if (!station.awaits(number)) return;
  context_.network().pool.release(*std::exchange(station.window[number - station.base], nullptr));
  for (; !station.window.empty() && station.window.front() == nullptr; ++station.base) station.window.pop_front();
  station.next_to_send = std::max(station.next_to_send, station.base);
  while (!station.timers.empty() && !station.awaits(station.timers.front().number)) station.timers.pop_front();
}

bool ArqSender::has_new_frame(const Station& station) const {
  return station.window.size() < arq_.window && (arrivals_ ? !station.waiting.empty() : context_.may_send());
}

std::optional<uint64_t> ArqSender::frame_to_retransmit(Station& station, Time now) const {
  auto& timers = station.timers;
  if (!timers.empty() && timers.front().expires <= now) {
    if (arq_.protocol == Arq::Protocol::kSelectiveRepeat) {
      const uint64_t number = timers.front().number;
      timers.pop_front();
      while (!timers.empty() && !station.awaits(timers.front().number)) timers.pop_front();
      return number;
    }
    timers.clear();
    station.next_to_send = station.base;
  }
  return station.next_to_send < station.end() ? std::optional(station.next_to_send++) : std::nullopt;
}

void ArqSender::try_to_send(uint32_t index, Time now) {
  Station& station = stations_[index];
  if (station.link_free_at <= now) {
    if (const std::optional<uint64_t> number = frame_to_retransmit(station, now)) {
      context_.meters().for_flows_of(*station.window[*number - station.base],
                                     [](FlowMeter& flow) { ++flow.counts.retransmissions; });
      send_frame(station, *number, now);
    } else if (has_new_frame(station)) {
      station.window.push_back(arrivals_ ? &station.waiting.pop_front() : &source_.create_packet(index, now));
      send_frame(station, station.next_to_send++, now);
    }
  }
  Time due = station.timers.empty() ? kNever : station.timers.front().expires;
  if (station.next_to_send < station.end() || has_new_frame(station)) due = now;
  deadlines_.set(index, std::max(due, station.link_free_at));
}

// All the time that a packet has spent with its sender, earlier transmissions included, counts as queueing.
void ArqSender::send_frame(Station& station, uint64_t number, Time now) {
  Packet& frame = context_.network().pool.copy(*station.window[number - station.base]);
  frame.kind = PacketKind::kDataCopy;
  frame.protocol.set(ArqHeader{number});
  frame.parts.queueing = now - frame.born;
  station.timers.push_back({now + to_time(arq_.timeout), number});
  station.link_free_at = now + std::max(station.round(arq_.pace(frame.size)), Time(1));
  source_.send(frame, now);
}

}  // namespace linklab
