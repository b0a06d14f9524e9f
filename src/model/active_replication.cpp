#include "model/replica.h"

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
    for (uint32_t i = 0; i < spec.replicas.size(); ++i)
      cluster_.send_to_replica(spec.node, i, cluster_.context().duplicate(message), now);
    cluster_.context().retire(spec.node, message, now);
  }

  void on_due(Time /*now*/) override { set_due(kNever); }

  Cluster& cluster_;
  uint64_t next_place_ = 0;
};

// Handles every message by itself. After a crash it keeps what comes, and serves once a peer has handed over
// the messages that it had not yet handled. If no peer answers in time, there is nothing to catch up with.
class ActiveReplica final : public Replica {
 public:
  ActiveReplica(Cluster& cluster, uint32_t index) : Replica(cluster, index) { reschedule(Time()); }

 private:
  bool may_serve() const override { return gives_up_ == kNever; }
  Time next_timer() const override { return gives_up_; }
  void on_timer(Time /*now*/) override { gives_up_ = kNever; }
  void on_crash(Time /*now*/) override {}
  void on_served(Packet& message, Time now) override { cluster().send_to_subscribers(self(), message, now); }

  void on_return(Time now) override {
    gives_up_ = spec().replicas.size() > 1 ? now + spec().timeout : kNever;
    for (uint32_t peer = 0; peer < spec().replicas.size(); ++peer) {
      if (peer == index()) continue;
      Packet& request = cluster().new_control(Errand::kJoin);
      request.party = static_cast<uint8_t>(index());
      cluster().send_to_replica(self(), peer, request, now);
    }
  }

  void on_message(Packet& packet, Time now) override {
    if (packet.kind == PacketKind::kControl) {
      if (packet.errand == Errand::kReply) gives_up_ = kNever;
      if (packet.errand == Errand::kJoin && may_serve()) hand_queue_to(packet.party, now);
      context().network().pool.release(packet);
    } else if (packet.errand == Errand::kJoin && may_serve()) {
      // Another peer was quicker.
      context().retire(self(), packet, now);
    } else {
      enqueue(spec().replication == Replication::kNone ? arrivals_++ : packet.number, packet, now);
    }
  }

  void hand_queue_to(uint32_t peer, Time now) {
    for (const auto& [place, message] : queue()) {
      Packet& copy = context().duplicate(*message);
      copy.errand = Errand::kJoin;
      cluster().send_to_replica(self(), peer, copy, now);
    }
    cluster().send_to_replica(self(), peer, cluster().new_control(Errand::kReply), now);
  }

  // Set while it catches up.
  Time gives_up_ = kNever;
  uint64_t arrivals_ = 0;
};

}  // namespace

std::unique_ptr<Node> make_sequencer(Cluster& cluster) { return std::make_unique<Sequencer>(cluster); }

std::unique_ptr<Node> make_active_replica(Cluster& cluster, uint32_t index) {
  return std::make_unique<ActiveReplica>(cluster, index);
}

}  // namespace linklab
