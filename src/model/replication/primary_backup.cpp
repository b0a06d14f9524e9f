#include <bit>
#include <set>

#include "model/replication/replica.h"

// The fields of this scheme's packets. `party` is the replica that sent it, and `epoch` the reign that it knows of.
//
//   kPublish    a message from its publisher
//   kCopy       a served message for the backups; `number` is its place in the epoch, from 1
//   kHeartbeat  `view` is the backups; `sequence` is the last place forwarded, and `number` the last one copied
//   kReply      from a backup, which has every place up to `number`; `sequence` repeats a heartbeat's `number`
//   kAck        to a publisher, of the message `sequence`
//   kAnnounce   to a publisher, of a new epoch
namespace linklab {
namespace {

class PrimaryOrBackup final : public Replica {
 public:
  PrimaryOrBackup(Cluster& cluster, uint32_t index) : Replica(cluster, index), log_(memory()), known_(memory()) {
    view_ = static_cast<ReplicaSet>((1U << spec().replicas.size()) - 2);
    if (index == 0) {
      begin_reign(Time());
    } else {
      await_primary(true, Time());
    }
    reschedule(Time());
  }

 private:
  struct Backup {
    uint64_t has = 0;
    Time heard{};
  };
  using MessageId = std::pair<uint32_t, uint64_t>;

  template <class Action>
  void for_each_in(ReplicaSet set, Action action) const {
    for (unsigned rest = set; rest != 0; rest &= rest - 1) action(static_cast<uint32_t>(std::countr_zero(rest)));
  }

  void on_message(Packet& packet, Time now) override {
    if (packet.epoch > epoch_) follow(packet.epoch, now);
    if (packet.errand == Errand::kPublish) {
      accept(packet, now);
      return;
    }
    if (packet.epoch < epoch_) {
      if (packet.errand != Errand::kReply) fence(packet.party, now);
    } else if (is_primary_) {
      if (packet.errand == Errand::kReply) on_reply(packet, now);
    } else if (packet.errand == Errand::kHeartbeat) {
      on_heartbeat(packet, now);
    } else if (packet.errand == Errand::kCopy && packet.number > has_ &&
               log_.try_emplace(packet.number, &packet).second) {
      reply(packet.party, 0, now);
      return;
    }
    context().retire(self(), packet, now);
  }

  void on_crash(Time now) override { forget(0, now); }
  void on_return(Time now) override { await_primary(false, now); }

  Time next_timer() const override {
    Time next = timer_;
    if (is_primary_)
      for_each_in(view_, [&](uint32_t peer) { next = std::min(next, backups_[peer].heard + spec().timeout); });
    return next;
  }

  void on_timer(Time now) override {
    if (!is_primary_) {
      take_over(now);
    } else if (timer_ == now) {
      timer_ += spec().heartbeat;
      for (uint32_t peer = 0; peer < spec().replicas.size(); ++peer) {
        if (peer != index()) send_heartbeat(peer, last_place_, now);
      }
    } else {
      for_each_in(view_, [&](uint32_t peer) {
        if (backups_[peer].heard + spec().timeout <= now) view_ ^= only_replica(peer);
      });
      cluster().note_role(index(), view_, now);
      commit(now);
    }
  }

  Packet& stamped(Packet& packet, Errand errand) {
    packet.errand = errand;
    packet.epoch = epoch_;
    packet.party = static_cast<uint8_t>(index());
    return packet;
  }

  Packet& control(Errand errand) { return stamped(cluster().new_control(errand), errand); }

  // As a backup.

  void forget(uint64_t epoch, Time now) {
    drop_all(log_, now);
    known_.clear();
    epoch_ = epoch;
    is_primary_ = false;
    view_ = 0;
    has_ = forwarded_ = last_place_ = 0;
  }

  // Publishers send again whatever a deposed primary had not acknowledged.
  void follow(uint64_t epoch, Time now) {
    if (is_primary_) cluster().note_role(index(), std::nullopt, now);
    drop_queue(now);
    forget(epoch, now);
    await_primary(false, now);
  }

  // Backups take their turns one timeout apart, and one that has not caught up comes after all.
  void await_primary(bool is_up_to_date, Time now) {
    is_up_to_date_ = is_up_to_date;
    const int turn = is_up_to_date ? 1 + std::popcount(view_ & (only_replica(index()) - 1U))
                                   : static_cast<int>(spec().replicas.size());
    timer_ = now + to_time(to_seconds(spec().timeout) * turn);
  }

  void fence(uint32_t deposed, Time now) {
    ++cluster().meter().counts.fenced;
    cluster().send_to_replica(self(), deposed, control(Errand::kReply), now);
  }

  void on_heartbeat(const Packet& heartbeat, Time now) {
    view_ = heartbeat.view;
    has_ = std::max(has_, heartbeat.sequence);
    for (; !log_.empty() && log_.begin()->first <= heartbeat.sequence; log_.erase(log_.begin()))
      context().retire(self(), *log_.begin()->second, now);
    reply(heartbeat.party, heartbeat.number, now);
    await_primary((view_ & only_replica(index())) != 0 && has_ >= heartbeat.number, now);
  }

  void reply(uint32_t primary, uint64_t expected, Time now) {
    while (log_.contains(has_ + 1)) ++has_;
    Packet& answer = control(Errand::kReply);
    answer.number = has_;
    answer.sequence = expected;
    cluster().send_to_replica(self(), primary, answer, now);
  }

  // The epoch is made from the time, so it is higher than any that a crash has made the replica forget.
  void take_over(Time now) {
    cluster().note_takeover(is_up_to_date_, now);
    epoch_ = std::max<uint64_t>(now / std::chrono::microseconds(1), epoch_ / kMaxReplicas + 1) * kMaxReplicas + index();
    // The backups whose turn came first are silent too.
    view_ &= static_cast<ReplicaSet>(is_up_to_date_ ? ~(2U * only_replica(index()) - 1) : 0);
    Messages inherited(memory());
    inherited.swap(log_);
    begin_reign(now);
    on_timer(now);
    for (const uint32_t publisher : spec().publishers)
      cluster().send_to_publisher(self(), publisher, control(Errand::kAnnounce), now);
    for (const auto& [place, message] : inherited) {
      known_.emplace(message->sender, message->sequence);
      on_served(*message, now);
    }
  }

  // As the primary.

  void begin_reign(Time now) {
    is_primary_ = true;
    timer_ = now;
    backups_.fill({0, now});
    cluster().note_role(index(), view_, now);
  }

  void accept(Packet& message, Time now) {
    if (is_primary_ && known_.emplace(message.sender, message.sequence).second) {
      enqueue(arrivals_++, message, now);
    } else {
      context().retire(self(), message, now);
    }
  }

  void on_served(Packet& message, Time now) override {
    message.number = ++last_place_;
    log_.emplace(last_place_, &message);
    for_each_in(view_, [&](uint32_t peer) { send_copy(peer, message, now); });
    commit(now);
  }

  void send_copy(uint32_t peer, Packet& message, Time now) {
    cluster().send_to_replica(self(), peer, stamped(context().duplicate(message), Errand::kCopy), now);
  }

  void send_heartbeat(uint32_t peer, uint64_t copied, Time now) {
    Packet& heartbeat = control(Errand::kHeartbeat);
    heartbeat.view = view_;
    heartbeat.sequence = forwarded_;
    heartbeat.number = copied;
    cluster().send_to_replica(self(), peer, heartbeat, now);
  }

  void on_reply(const Packet& answer, Time now) {
    const uint32_t peer = answer.party;
    backups_[peer] = {answer.number, now};
    if ((view_ & only_replica(peer)) == 0) {
      view_ |= only_replica(peer);
      cluster().note_role(index(), view_, now);
      for (const auto& [place, message] : log_) send_copy(peer, *message, now);
      send_heartbeat(peer, last_place_, now);
    } else {
      // What was copied before a heartbeat should have come before it.
      constexpr uint64_t kMaxRepairs = 64;
      const uint64_t last = std::min(answer.sequence, std::max(answer.number, forwarded_) + kMaxRepairs);
      for (auto entry = log_.upper_bound(answer.number); entry != log_.end() && entry->first <= last; ++entry)
        send_copy(peer, *entry->second, now);
    }
    commit(now);
  }

  // What every backup has is acknowledged and forwarded, in one step.
  void commit(Time now) {
    uint64_t safe = last_place_;
    for_each_in(view_, [&](uint32_t peer) { safe = std::min(safe, backups_[peer].has); });
    for (; forwarded_ < safe; ++forwarded_, log_.erase(log_.begin())) {
      Packet& message = *log_.begin()->second;
      known_.erase({message.sender, message.sequence});
      Packet& ack = control(Errand::kAck);
      ack.sequence = message.sequence;
      cluster().send_to_publisher(self(), message.sender, ack, now);
      cluster().send_to_subscribers(self(), message, now);
    }
  }

  uint64_t epoch_ = 0;
  bool is_primary_ = false;
  // The backups, as the primary last saw them.
  ReplicaSet view_ = 0;
  // Of the next heartbeat, or of taking over.
  Time timer_ = kNever;
  // Served, and not known to be forwarded.
  Messages log_;

  uint64_t has_ = 0;
  bool is_up_to_date_ = false;

  // Those in the queue and the log, so that one sent again is not served twice.
  std::pmr::set<MessageId> known_;
  std::array<Backup, kMaxReplicas> backups_{};
  uint64_t arrivals_ = 0;
  uint64_t last_place_ = 0;
  uint64_t forwarded_ = 0;
};

}  // namespace

std::unique_ptr<Node> make_primary_or_backup(Cluster& cluster, uint32_t index) {
  return std::make_unique<PrimaryOrBackup>(cluster, index);
}

}  // namespace linklab
