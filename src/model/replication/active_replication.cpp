#include "model/replication/replica.h"

// The fields of this scheme's packets. `party` is the replica that sent it.
//
//   kCopy      a message; `number` is its place in the order, and `epoch` the time at which it was given that
//   kJoin      from a replica that came back at the time `epoch`
//   kReply     to it, from a peer that has handled every place before `number`
//   kAnnounce  to it, from a peer that is catching up too
namespace linklab {
namespace {

// Ordered multicast, as a switch can give it: it numbers each message and copies it to every replica.
class Sequencer final : public Node {
 public:
  explicit Sequencer(Cluster& cluster) : cluster_(cluster) {}

 private:
  void on_packet(Packet& message, Time now) override {
    const ServiceSpec& spec = cluster_.spec();
    cluster_.meter().sums.add(ServiceSum::kMessages);
    cluster_.meter().sums.add(ServiceSum::kDatagrams);
    message.errand = Errand::kCopy;
    message.number = next_place_++;
    message.epoch = now.count();
    for (uint32_t i = 0; i < spec.replicas.size(); ++i)
      cluster_.send_to_replica(spec.node, i, cluster_.context().duplicate(message), now);
    cluster_.context().retire(spec.node, message, now);
  }

  void on_due(Time /*now*/) override { set_due(kNever); }

  Cluster& cluster_;
  uint64_t next_place_ = 0;
};

// Handles every message by itself, in the sequencer's order. After a crash it keeps what comes, and serves once a peer
// has said where it stands and handed over its backlog, or once it is clear that no peer can.
class ActiveReplica final : public Replica {
 public:
  ActiveReplica(Cluster& cluster, uint32_t index) : Replica(cluster, index) { reschedule(Time()); }

 private:
  bool is_catching_up() const { return gives_up_ != kNever; }
  bool has_gap() const { return next_place_ && !queue().empty() && queue().begin()->first > *next_place_; }
  bool may_serve() const override { return !is_catching_up() && !has_gap(); }

  // A message waits `timeout` for those before it, which are then taken as lost.
  Time next_timer() const override {
    if (is_catching_up() || !has_gap()) return gives_up_;
    return queue().begin()->second->entered + spec().timeout;
  }

  void on_timer(Time now) override {
    if (is_catching_up()) {
      begin_serving(std::nullopt, now);
    } else {
      next_place_ = queue().begin()->first;
    }
  }

  void on_crash(Time /*now*/) override {
    next_place_.reset();
    std::ranges::fill(returns_, Time(-1));
  }

  void on_served(Packet& message, Time now) override {
    if (spec().replication == Replication::kActive) next_place_ = std::max(next_place_.value_or(0), message.number + 1);
    cluster().send_to_subscribers(self(), message, now);
  }

  // With no link between them, a peer that does not answer at once is down.
  void on_return(Time now) override {
    unheard_ = static_cast<ReplicaSet>((1U << spec().replicas.size()) - 1 - only_replica(index()));
    if (unheard_ == 0) return;
    gives_up_ = now + (spec().replica_route.empty() ? Time(1) : spec().timeout);
    if (!spec().replica_route.empty()) cluster().note_catching_up(index(), true, now);
    for (uint32_t peer = 0; peer < spec().replicas.size(); ++peer) {
      if (peer != index()) tell(peer, Errand::kJoin, now);
    }
  }

  void begin_serving(std::optional<uint64_t> from, Time now) {
    gives_up_ = kNever;
    next_place_ = from;
    if (from) retire_before(*from, now);
    cluster().note_catching_up(index(), false, now);
  }

  void tell(uint32_t peer, Errand errand, Time now) {
    Packet& control = cluster().new_control(errand);
    control.party = static_cast<uint8_t>(index());
    control.epoch = now.count();
    control.number = next_place_.value_or(queue().empty() ? kUnknownPlace : queue().begin()->first);
    cluster().send_to_replica(self(), peer, control, now);
  }

  void on_message(Packet& packet, Time now) override {
    if (packet.kind == PacketKind::kControl) {
      on_control(packet, now);
      context().network().pool.release(packet);
    } else if (spec().replication == Replication::kNone) {
      enqueue(arrivals_++, packet, now);
    } else if (packet.number < next_place_.value_or(0)) {
      // It has been handled, or given up.
      context().drop(self(), packet, DropReason::kLoss, now);
    } else {
      pass_on_if_missed(packet, now);
      packet.entered = now;
      enqueue(packet.number, packet, now);
    }
  }

  void on_control(const Packet& control, Time now) {
    if (control.errand == Errand::kJoin) {
      returns_[control.party] = Time(control.epoch);
      for (const auto& [place, message] : queue()) hand_over(control.party, *message, now);
      tell(control.party, is_catching_up() ? Errand::kAnnounce : Errand::kReply, now);
    }
    if (!is_catching_up()) return;
    unheard_ &= static_cast<ReplicaSet>(~only_replica(control.party));
    const bool tells_place = control.errand == Errand::kReply && control.number != kUnknownPlace;
    if (control.errand == Errand::kReply || unheard_ == 0)
      begin_serving(tells_place ? std::optional(control.number) : std::nullopt, now);
  }

  // A peer's request can overtake a message that was sent while the peer was down.
  void pass_on_if_missed(Packet& message, Time now) {
    for (uint32_t peer = 0; peer < spec().replicas.size() && message.errand == Errand::kCopy; ++peer) {
      if (Time(message.epoch) <= returns_[peer]) hand_over(peer, message, now);
    }
  }

  void hand_over(uint32_t peer, Packet& message, Time now) {
    Packet& copy = context().duplicate(message);
    copy.errand = Errand::kJoin;
    cluster().send_to_replica(self(), peer, copy, now);
  }

  static constexpr uint64_t kUnknownPlace = UINT64_MAX;

  // Set while it catches up.
  Time gives_up_ = kNever;
  ReplicaSet unheard_ = 0;
  // Of the message to serve next. One that nobody could tell starts from whatever it has.
  std::optional<uint64_t> next_place_ =
      spec().replication == Replication::kActive ? std::optional<uint64_t>(0) : std::nullopt;
  // When each peer last said that it had come back.
  std::vector<Time> returns_ = std::vector(spec().replicas.size(), Time(-1));
  uint64_t arrivals_ = 0;
};

}  // namespace

std::unique_ptr<Node> make_sequencer(Cluster& cluster) { return std::make_unique<Sequencer>(cluster); }

std::unique_ptr<Node> make_active_replica(Cluster& cluster, uint32_t index) {
  return std::make_unique<ActiveReplica>(cluster, index);
}

}  // namespace linklab
