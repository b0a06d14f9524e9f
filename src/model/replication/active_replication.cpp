#include <algorithm>

#include "model/replication/replica.h"

namespace linklab {
namespace {

// Totally ordered multicast, as a switch can provide it. It numbers each message and copies it to every replica.
class Sequencer final : public Node {
 public:
  explicit Sequencer(Cluster& cluster) : cluster_(cluster) {}

 private:
  void on_packet(Packet& message, Time now) override {
    const ServiceSpec& spec = cluster_.spec();
    cluster_.meter().sums.add(ServiceSum::kMessages);
    cluster_.meter().sums.add(ServiceSum::kDatagrams);
    message.protocol.set(ActiveReplicationHeader{.position = next_position_++, .sent_at = now});
    for (uint32_t i = 0; i < spec.replicas.size(); ++i)
      cluster_.send_to_replica(spec.node, i, cluster_.context().duplicate(message), now);
    cluster_.context().discard(spec.node, message, now);
  }

  void on_due(Time /*now*/) override { set_due(kNever); }

  Cluster& cluster_;
  uint64_t next_position_ = 0;
};

// Serves every message itself, in the sequencer's order. After a crash it queues what arrives. It serves again once a
// peer has passed on its backlog and its position, or once it is clear that no peer can.
class ActiveReplica final : public Replica {
 public:
  ActiveReplica(Cluster& cluster, uint32_t index) : Replica(cluster, index) { reschedule(Time()); }

 private:
  using Header = ActiveReplicationHeader;
  using Type = Header::Type;

  static constexpr uint64_t kUnknownPosition = UINT64_MAX;

  bool is_replicated() const { return spec().replication == Replication::kActive; }
  bool is_catching_up() const { return catch_up_deadline_ != kNever; }
  bool has_gap() const { return next_position_ && !queue().empty() && queue().begin()->first > *next_position_; }
  bool may_serve() const override { return !is_catching_up() && !has_gap(); }

  // A message waits for `timeout` for the messages before it, which are then taken to be lost.
  Time next_timer() const override {
    if (is_catching_up() || !has_gap()) return catch_up_deadline_;
    return queue().begin()->second->entered + spec().timeout;
  }

  void on_timer(Time now) override {
    if (is_catching_up()) {
      begin_serving(std::nullopt, now);
    } else {
      next_position_ = queue().begin()->first;
    }
  }

  void on_crash(Time /*now*/) override {
    next_position_.reset();
    std::ranges::fill(recovered_at_, Time(-1));
  }

  void on_served(Packet& message, Time now) override {
    if (is_replicated())
      next_position_ = std::max(next_position_.value_or(0), message.protocol.get<Header>().position + 1);
    cluster().send_to_subscribers(self(), message, now);
  }

  // If no link lies between the replicas, a peer that does not answer at once is down.
  void on_recovery(Time now) override {
    silent_peers_ = static_cast<ReplicaSet>((1U << spec().replicas.size()) - 1 - only_replica(index()));
    if (silent_peers_ == 0) return;
    catch_up_deadline_ = now + (spec().replica_route.empty() ? Time(1) : spec().timeout);
    if (!spec().replica_route.empty()) note(Change::kCatchingUp, now, 1);
    for (uint32_t peer = 0; peer < spec().replicas.size(); ++peer) {
      if (peer != index()) send_control(peer, Type::kJoin, now);
    }
  }

  void begin_serving(std::optional<uint64_t> from, Time now) {
    catch_up_deadline_ = kNever;
    next_position_ = from;
    if (from) discard_before(*from, now);
    note(Change::kCatchingUp, now, 0);
  }

  void send_control(uint32_t peer, Type type, Time now) {
    const uint64_t position = next_position_.value_or(queue().empty() ? kUnknownPosition : queue().begin()->first);
    Packet& control = cluster().new_control_packet();
    control.protocol.set(Header{type, index(), position, now});
    cluster().send_to_replica(self(), peer, control, now);
  }

  void on_message(Packet& packet, Time now) override {
    if (!is_replicated()) {
      enqueue(arrivals_++, packet, now);
      return;
    }
    const auto header = packet.protocol.get<Header>();
    if (packet.kind == PacketKind::kControl) {
      on_control(header, now);
      context().network().pool.release(packet);
    } else if (header.position < next_position_.value_or(0)) {
      // This position has already been served, or given up as lost.
      context().drop(self(), packet, DropReason::kLoss, now);
    } else {
      // A peer's join can overtake a message that was sent while the peer was still down.
      for (uint32_t peer = 0; peer < spec().replicas.size() && header.type == Type::kOrdered; ++peer) {
        if (header.sent_at <= recovered_at_[peer]) pass_on(peer, packet, now);
      }
      packet.entered = now;
      enqueue(header.position, packet, now);
    }
  }

  void on_control(const Header& control, Time now) {
    if (control.type == Type::kJoin) {
      recovered_at_[control.peer_index] = control.sent_at;
      for (const auto& [position, message] : queue()) pass_on(control.peer_index, *message, now);
      send_control(control.peer_index, is_catching_up() ? Type::kAlsoCatchingUp : Type::kJoinAccepted, now);
    }
    if (!is_catching_up()) return;
    silent_peers_ &= static_cast<ReplicaSet>(~only_replica(control.peer_index));
    const bool is_accepted = control.type == Type::kJoinAccepted;
    const bool tells_position = is_accepted && control.position != kUnknownPosition;
    if (is_accepted || silent_peers_ == 0)
      begin_serving(tells_position ? std::optional(control.position) : std::nullopt, now);
  }

  void pass_on(uint32_t peer, Packet& message, Time now) {
    auto header = message.protocol.get<Header>();
    header.type = Type::kBacklog;
    header.peer_index = index();
    Packet& copy = context().duplicate(message);
    copy.protocol.set(header);
    cluster().send_to_replica(self(), peer, copy, now);
  }

  // When it stops waiting for its peers. It is kNever unless the replica is catching up.
  Time catch_up_deadline_ = kNever;
  ReplicaSet silent_peers_ = 0;
  // The position to serve next. If no peer could tell it, the replica starts from whatever it has.
  std::optional<uint64_t> next_position_ = is_replicated() ? std::optional<uint64_t>(0) : std::nullopt;
  // When each peer last said that it had recovered.
  std::vector<Time> recovered_at_ = std::vector(spec().replicas.size(), Time(-1));
  uint64_t arrivals_ = 0;
};

}  // namespace

std::unique_ptr<Node> make_sequencer(Cluster& cluster) { return std::make_unique<Sequencer>(cluster); }

std::unique_ptr<Node> make_active_replica(Cluster& cluster, uint32_t index) {
  return std::make_unique<ActiveReplica>(cluster, index);
}

}  // namespace linklab
