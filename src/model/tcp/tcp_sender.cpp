#include "core/containers/prefetch.h"
#include "core/containers/timed_queue.h"
#include "core/limits.h"
#include "model/link/router.h"
#include "model/tcp/connection.h"
#include "model/tcp/tcp_endpoints.h"
#include "model/traffic/arrival_process.h"

namespace linklab {
namespace {

static_assert(limits::kTcpConnections <= kConnectionSlots);

// Only the first few endless connections of a run record their windows. Each sender gets its turn before any has two.
uint32_t stations_to_sample(const Scenario& scenario, uint32_t sender) {
  constexpr uint32_t kSampledConnections = 8;
  std::vector<uint32_t> sampled(scenario.senders.size());
  uint32_t left = kSampledConnections;
  for (uint32_t turn = 0; turn < kSampledConnections; ++turn) {
    for (size_t i = 0; i < sampled.size() && left > 0; ++i) {
      const SenderSpec& spec = scenario.senders[i];
      const bool has_one_each =
          spec.arrivals.kind == Arrivals::Kind::kSaturated || spec.arrivals.kind == Arrivals::Kind::kOnce;
      if (!spec.tcp || !has_one_each || spec.count <= turn) continue;
      ++sampled[i];
      --left;
    }
  }
  return sampled[sender];
}

class TcpSender final : public Node {
 public:
  TcpSender(Context& context, uint32_t index)
      : context_(context),
        spec_(context.scenario().senders[index]),
        index_(index),
        router_(context, index, spec_.name, spec_.to),
        route_(context.add_route(index, spec_.route)),
        arrivals_(make_arrival_process(context, spec_)),
        message_sizes_(context.stream(spec_.name, "message")),
        control_random_(context.stream(spec_.name, "congestion control")),
        next_sample_(stations_to_sample(context.scenario(), index)),
        may_be_damaged_(context.scenario().may_damage) {
    reschedule();
    context_.on_change([this](const Scenario& changed, Time now) {
      arrivals_->change(changed.senders[index_].arrivals, now);
      reschedule();
    });
  }

 private:
  struct Slot {
    uint32_t id = 0;
    uint32_t station = 0;
    // A message's packets have consecutive sequence numbers from here on.
    uint64_t first_sequence = 0;
    Bits last_size;
    // The earliest time for which the slot is in `timers_`. A postponed timer leaves a stale entry there.
    Time timer = kNever;
    std::optional<TcpConnection> connection;
  };

  void on_packet(Packet& packet, Time now) override {
    const auto ack = packet.protocol.get<TcpHeader>();
    const bool is_intact = !packet.damaged;
    context_.network().pool.release(packet);
    Slot& slot = fetch(ack.connection % kConnectionSlots);
    if (!is_intact || slot.id != ack.connection || !slot.connection) return;
    if (const std::optional<Time> rtt = slot.connection->on_ack(ack, now)) {
      context_.meters().for_flows_of({.sender = index_}, [&](FlowMeter& flow) {
        flow.sums.add(FlowSum::kRtt, in_nanos(*rtt));
        flow.sums.add(FlowSum::kRttSamples);
      });
    }
    serve(slot, now);
    reschedule();
  }

  void on_due(Time now) override {
    if (timers_.next_due() == now) {
      Slot& slot = fetch(timers_.pop());
      if (slot.timer == now) slot.timer = kNever;
      if (slot.connection && slot.connection->next_due() <= now) {
        slot.connection->on_timer(now);
        serve(slot, now);
      } else if (slot.connection) {
        set_timer(slot);
      }
    } else if (context_.may_send()) {
      open(arrivals_->pop(), now);
    }
    reschedule();
  }

  // With thousands of connections, each has left the cache by its next event.
  Slot& fetch(uint32_t index) {
    Slot& slot = slots_[index];
    if (opened_ < 256) return slot;
    prefetch_whole(slot);
    if (slot.connection) slot.connection->prefetch();
    return slot;
  }

  void reschedule() { set_due(std::min(timers_.next_due(), context_.may_send() ? arrivals_->next() : kNever)); }

  void open(uint32_t station, Time now) {
    const Bits mss = spec_.tcp->mss;
    const Bits size = spec_.message ? spec_.message->draw(message_sizes_) : Bits();
    const int64_t segments = spec_.message
                                 ? std::max<int64_t>(std::llround(std::ceil(std::min(size / mss, 1e12) - 1e-9)), 1)
                                 : TcpConnection::kEndless;
    const uint64_t first_sequence = sequence_;
    if (spec_.message) {
      context_.meters().message_arrived({index_, first_sequence, static_cast<uint64_t>(segments), size, now});
      sequence_ += segments;
    }
    if (free_slots_.empty()) {
      // Past the limit, a message gets no connection and is never completed.
      if (slots_.size() == limits::kTcpConnections) return;
      free_slots_.push_back(slots_.emplace_back(Slot{.id = static_cast<uint32_t>(slots_.size())}).id);
    }
    Slot& slot = slots_[free_slots_.front()];
    free_slots_.pop_front();
    slot.id += kConnectionSlots;
    slot.station = station;
    slot.first_sequence = first_sequence;
    slot.last_size = spec_.message ? std::min(size - mss * static_cast<double>(segments - 1), mss) : mss;
    slot.connection.emplace(*spec_.tcp, segments, control_random_.branch(opened_++));
    serve(slot, now);
  }

  // Sends all that the connection has ready, and then closes it or sets its timer.
  void serve(Slot& slot, Time now) {
    TcpConnection& connection = *slot.connection;
    while (const auto transmission = connection.next_transmission(context_.may_send(), now))
      send(slot, *transmission, now);
    if (slot.station < next_sample_.size() && (now >= next_sample_[slot.station] || connection.is_closed()))
      sample_window(slot, now);
    if (connection.is_closed()) {
      slot.connection.reset();
      free_slots_.push_back(slot.id % kConnectionSlots);
      // Stale timers would prolong a run that ends when all is done.
      if (free_slots_.size() == slots_.size()) timers_.drain([&](uint32_t index) { slots_[index].timer = kNever; });
    } else {
      set_timer(slot);
    }
  }

  void set_timer(Slot& slot) {
    if (const Time due = slot.connection->next_due(); due < slot.timer)
      timers_.push(slot.timer = due, slot.id % kConnectionSlots);
  }

  void send(const Slot& slot, TcpConnection::Transmission transmission, Time now) {
    Packet& packet =
        transmission.segment != nullptr ? make_segment(slot, transmission, now) : context_.new_control_packet();
    packet.sender = index_;
    packet.station = slot.station;
    packet.size += Tcp::kHeaderSize;
    packet.route = route_;
    transmission.header.connection = slot.id;
    packet.protocol.set(transmission.header);
    if (may_be_damaged_) give_real_bytes(packet);
    router_.forward(packet, now);
  }

  // A data packet is created when it is first sent. The time until its last transmission counts as queueing.
  Packet& make_segment(const Slot& slot, const TcpConnection::Transmission& transmission, Time now) {
    Scoreboard::Segment& segment = *transmission.segment;
    const bool is_new = !segment.was_retransmitted;
    Packet& packet = is_new ? context_.new_data_packet() : context_.network().pool.acquire();
    if (is_new) segment.sequence = spec_.message ? slot.first_sequence + transmission.number : sequence_++;
    packet.sender = index_;
    packet.station = slot.station;
    packet.born = segment.born;
    packet.sequence = segment.sequence;
    packet.size = transmission.header.has(TcpHeader::kFin) ? slot.last_size : spec_.tcp->mss;
    packet.parts.queueing = now - segment.born;
    if (is_new) {
      context_.meters().born(packet);
      // A retransmission is never ECN-capable (RFC 3168, section 6.1.5).
      if (spec_.tcp->ecn) packet.ecn = Ecn::kCapable;
    } else {
      context_.meters().for_flows_of(packet, [](FlowMeter& flow) { ++flow.counts.retransmissions; });
    }
    packet.kind = PacketKind::kDataCopy;
    return packet;
  }

  // The interval grows with the run, so that even a very long one gives a few thousand samples.
  void sample_window(const Slot& slot, Time now) {
    const TcpConnection& connection = *slot.connection;
    const Time interval = std::min(context_.scenario().horizon() / 1000, now / 400);
    next_sample_[slot.station] = now + std::max<Time>(interval, std::chrono::microseconds(100));
    context_.meters().window_sampled({index_, slot.station, now, connection.window(), connection.smoothed_rtt(),
                                      spec_.tcp->mss * static_cast<double>(connection.delivered()),
                                      connection.loss_events(), connection.ecn_events()});
  }

  Context& context_;
  const SenderSpec& spec_;
  uint32_t index_;
  Router router_;
  uint32_t route_;
  std::unique_ptr<ArrivalProcess> arrivals_;
  Random message_sizes_;
  Random control_random_;
  // When each of the first stations next records its window.
  std::vector<Time> next_sample_;
  bool may_be_damaged_;
  std::vector<Slot> slots_;
  // The slot that has been free for longest is used first, so that old packets have left the network by then.
  std::deque<uint32_t> free_slots_;
  TimedQueue<uint32_t> timers_;
  uint64_t sequence_ = 0;
  uint64_t opened_ = 0;
};

}  // namespace

std::unique_ptr<Node> make_tcp_sender(Context& context, uint32_t sender) {
  return std::make_unique<TcpSender>(context, sender);
}

}  // namespace linklab
