#include <deque>
#include <map>

#include "core/containers/prefetch.h"
#include "core/containers/timed_queue.h"
#include "model/tcp/tcp_endpoints.h"
#include "model/tcp/tcp_header.h"

namespace linklab {
namespace {

// Linux's shortest delay for an acknowledgement, and the number of segments that it acknowledges at once at the start.
constexpr Time kAckDelay = std::chrono::milliseconds(40);
constexpr int64_t kQuickAcks = 16;

class TcpReceiver final : public Node {
 public:
  TcpReceiver(Context& context, uint32_t sender)
      : context_(context),
        sender_(sender),
        self_(context.scenario().senders[sender].tcp->receiver),
        may_be_damaged_(context.scenario().may_damage) {
    std::vector<NodeId> way_back = context.scenario().senders[sender].ack_route;
    way_back.push_back(sender);
    ack_route_ = context.add_route(self_, way_back);
  }

 private:
  struct Connection {
    std::optional<uint32_t> id;
    uint32_t station = 0;
    int64_t expected = 0;
    int64_t highest = -1;
    // The segments that have arrived out of order, and the same as blocks from a first number up to an end.
    std::map<int64_t, Packet*> waiting;
    std::map<int64_t, int64_t> blocks;
    // A segment from each of the blocks that changed last, the latest first.
    std::array<int64_t, TcpHeader::kMaxSackBlocks> recent{};
    uint32_t echo = 0;
    bool echoes_congestion = false;
    // It is set while an acknowledgement is being delayed.
    Time ack_due = kNever;
    bool has_timer = false;
  };

  // The checksum is taken to find every damaged segment.
  void on_packet(Packet& packet, Time now) override {
    const auto header = packet.protocol.get<TcpHeader>();
    const uint32_t slot = header.connection % kConnectionSlots;
    if (slot >= connections_.size()) connections_.resize(slot + 1);
    Connection& connection = connections_[slot];
    prefetch_whole(connection);
    if (!packet.damaged && header.has(TcpHeader::kSyn)) accept(connection, header, packet.station, now);
    if (packet.damaged || header.has(TcpHeader::kSyn) || connection.id != header.connection) {
      context_.network().pool.release(packet);
      return;
    }
    const bool is_urgent = receive(connection, header, packet, now);
    if (is_urgent || connection.ack_due != kNever) {
      acknowledge(connection, 0, now);
      return;
    }
    connection.ack_due = now + kAckDelay;
    if (!std::exchange(connection.has_timer, true)) timers_.push(connection.ack_due, slot);
    set_due(timers_.next_due());
  }

  void on_due(Time now) override {
    const uint32_t slot = timers_.pop();
    Connection& connection = connections_[slot];
    if (connection.ack_due <= now) acknowledge(connection, 0, now);
    connection.has_timer = connection.ack_due != kNever;
    if (connection.has_timer) timers_.push(connection.ack_due, slot);
    set_due(timers_.next_due());
  }

  // A SYN with a later id shows that the slot's previous connection is over.
  void accept(Connection& connection, const TcpHeader& syn, uint32_t station, Time now) {
    const int32_t age = connection.id ? static_cast<int32_t>(syn.connection - *connection.id) : 1;
    if (age > 0) {
      for (const auto& [number, packet] : connection.waiting) context_.network().pool.release(*packet);
      connection = {.id = syn.connection, .station = station, .has_timer = connection.has_timer};
    }
    if (age < 0 || connection.highest >= 0) return;
    connection.echo = syn.timestamp;
    acknowledge(connection, TcpHeader::kSyn, now);
  }

  // Returns whether the segment must be acknowledged at once (RFC 5681, section 4.2).
  bool receive(Connection& connection, const TcpHeader& header, Packet& packet, Time now) {
    const int64_t number = unwrap(header.number, connection.expected);
    const bool is_marked = packet.ecn == Ecn::kCongestionExperienced;
    connection.echoes_congestion = is_marked || (connection.echoes_congestion && !header.has(TcpHeader::kCwr));
    // A delayed acknowledgement echoes its first segment (RFC 7323, section 4.3).
    if (number == connection.expected && connection.ack_due == kNever) connection.echo = header.timestamp;
    if (number < connection.expected || connection.waiting.contains(number)) {
      context_.discard_duplicate(packet);
      return true;
    }
    if (number < connection.highest && !header.has(TcpHeader::kRetransmission))
      context_.meters().for_flows_of(packet, [](FlowMeter& flow) { ++flow.counts.reordered; });
    connection.highest = std::max(connection.highest, number);
    packet.entered = now;
    const bool has_gap = !connection.waiting.empty();
    if (number > connection.expected) {
      hold(connection, number, packet);
      return true;
    }
    deliver_in_order(connection, packet, now);
    return has_gap || is_marked || number < kQuickAcks || header.has(TcpHeader::kFin) || header.has(TcpHeader::kCwr);
  }

  static void hold(Connection& connection, int64_t number, Packet& packet) {
    connection.waiting.emplace_hint(connection.waiting.end(), number, &packet);
    auto& blocks = connection.blocks;
    const auto after = blocks.upper_bound(number);
    const bool extends = after != blocks.begin() && std::prev(after)->second == number;
    const auto block = extends ? std::prev(after) : blocks.emplace_hint(after, number, 0);
    block->second = number + 1;
    if (after != blocks.end() && after->first == number + 1) {
      block->second = after->second;
      blocks.erase(after);
    }
    auto& recent = connection.recent;
    auto* const same = std::find_if(recent.begin(), recent.end() - 1,
                                    [&](int64_t other) { return block->first <= other && other < block->second; });
    std::shift_right(recent.begin(), same + 1, 1);
    recent.front() = number;
  }

  // Segments that waited behind a gap are as late as the datagram that fills the gap.
  void deliver_in_order(Connection& connection, Packet& first, Time now) {
    const Time lateness = first.lateness;
    for (Packet* packet = &first; packet != nullptr;) {
      packet->parts.queueing += now - packet->entered;
      packet->lateness = lateness;
      packet->size -= Tcp::kHeaderSize;
      packet->frame_bits = packet->payload_bytes = 0;
      context_.deliver(self_, *packet, now);
      const bool goes_on =
          ++connection.expected <= connection.highest && connection.waiting.begin()->first == connection.expected;
      packet = goes_on ? connection.waiting.extract(connection.waiting.begin()).mapped() : nullptr;
    }
    if (!connection.blocks.empty() && connection.blocks.begin()->first < connection.expected)
      connection.blocks.erase(connection.blocks.begin());
  }

  // The block that changed last comes first (RFC 2018, section 4).
  static void add_sack_blocks(const Connection& connection, TcpHeader& ack) {
    // A block that is too long for its field is reported in parts of this length.
    constexpr int64_t kPart = 1 << 15;
    size_t count = 0;
    for (const int64_t number : connection.recent) {
      if (number <= connection.expected) continue;
      const auto [start, end] = *std::prev(connection.blocks.upper_bound(number));
      const int64_t first = start + std::max<int64_t>((number - start) / kPart - 1, 0) * kPart;
      ack.sack_first[count] = static_cast<uint32_t>(first);
      ack.sack_length[count++] = static_cast<uint16_t>(std::min<int64_t>(end - first, UINT16_MAX));
    }
  }

  void acknowledge(Connection& connection, uint16_t flags, Time now) {
    connection.ack_due = kNever;
    TcpHeader header{.connection = *connection.id,
                     .number = static_cast<uint32_t>(connection.expected),
                     .timestamp = connection.echo,
                     .flags = flags};
    if (connection.echoes_congestion) header.flags |= TcpHeader::kEce;
    if (!connection.blocks.empty()) add_sack_blocks(connection, header);
    Packet& ack = context_.new_control_packet();
    ack.sender = sender_;
    ack.station = connection.station;
    ack.is_reply = true;
    ack.size = Tcp::kHeaderSize;
    ack.route = ack_route_;
    ack.protocol.set(header);
    if (may_be_damaged_) give_real_bytes(ack);
    context_.send(self_, context_.next_on_route(ack), ack, now);
  }

  Context& context_;
  uint32_t sender_;
  NodeId self_;
  bool may_be_damaged_;
  uint32_t ack_route_ = 0;
  // The index is the connection's slot.
  std::vector<Connection> connections_;
  TimedQueue<uint32_t> timers_;
};

}  // namespace

std::unique_ptr<Node> make_tcp_receiver(Context& context, uint32_t sender, NodeId receiver) {
  if (context.scenario().senders[sender].tcp->receiver != receiver) return nullptr;
  return std::make_unique<TcpReceiver>(context, sender);
}

}  // namespace linklab
