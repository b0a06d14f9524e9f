#include <bit>
#include <set>

#include "model/replication/replica.h"

namespace linklab {
namespace {

// One replica under primary-backup replication. The primary serves each message, replicates it to its backups, and
// commits it once they all have it. A backup that misses heartbeats takes over in a new epoch, which fences the old
// primary. PrimaryBackupHeader describes the packets.
class PrimaryOrBackup final : public Replica {
 public:
  PrimaryOrBackup(Cluster& cluster, uint32_t index) : Replica(cluster, index), log_(memory()), pending_(memory()) {
    view_ = static_cast<ReplicaSet>((1U << spec().replicas.size()) - 2);
    if (index == 0) {
      become_primary(Time());
    } else {
      await_heartbeat(true, Time());
    }
    reschedule(Time());
  }

 private:
  using Header = PrimaryBackupHeader;
  using Type = Header::Type;
  // A message's sender and sequence number.
  using MessageId = std::pair<uint32_t, uint64_t>;

  struct Backup {
    uint64_t acknowledged = 0;
    Time last_heard{};
  };

  template <class Action>
  void for_each_in(ReplicaSet set, Action action) const {
    for (unsigned rest = set; rest != 0; rest &= rest - 1) action(static_cast<uint32_t>(std::countr_zero(rest)));
  }

  void on_message(Packet& packet, Time now) override {
    const auto header = packet.protocol.get<Header>();
    if (header.epoch > epoch_) follow(header.epoch, now);
    if (header.type == Type::kPublish) {
      accept(packet, now);
      return;
    }
    if (header.epoch < epoch_) {
      if (header.type != Type::kReply) fence(header.peer_index, now);
    } else if (is_primary_) {
      if (header.type == Type::kReply) on_reply(header, now);
    } else if (header.type == Type::kHeartbeat) {
      on_heartbeat(header, now);
    } else if (header.type == Type::kReplicate && header.position > received_ &&
               log_.try_emplace(header.position, &packet).second) {
      reply(header.peer_index, 0, now);
      return;
    }
    context().discard(self(), packet, now);
  }

  void on_crash(Time now) override { reset(0, now); }
  void on_recovery(Time now) override { await_heartbeat(false, now); }

  Time next_timer() const override {
    Time next = timer_;
    if (is_primary_)
      for_each_in(view_, [&](uint32_t peer) { next = std::min(next, backups_[peer].last_heard + spec().timeout); });
    return next;
  }

  void on_timer(Time now) override {
    if (!is_primary_) {
      take_over(now);
    } else if (timer_ == now) {
      timer_ += spec().heartbeat;
      for (uint32_t peer = 0; peer < spec().replicas.size(); ++peer) {
        if (peer != index()) send_heartbeat(peer, now);
      }
    } else {
      for_each_in(view_, [&](uint32_t peer) {
        if (backups_[peer].last_heard + spec().timeout <= now) view_ ^= only_replica(peer);
      });
      note(Change::kIsPrimary, now, view_);
      commit(now);
    }
  }

  // Completes the header with this replica's index and epoch.
  Packet& with_header(Packet& packet, Header header) {
    header.peer_index = index();
    header.epoch = epoch_;
    packet.protocol.set(header);
    return packet;
  }

  Packet& control(const Header& header) { return with_header(cluster().new_control_packet(), header); }

  // The backup's side.

  void reset(uint64_t epoch, Time now) {
    drop_all(log_, now);
    pending_.clear();
    epoch_ = epoch;
    is_primary_ = false;
    view_ = 0;
    received_ = committed_ = log_end_ = 0;
  }

  // A deposed primary may drop its queue, because publishers resend whatever it has not acknowledged.
  void follow(uint64_t epoch, Time now) {
    if (is_primary_) note(Change::kSteppedDown, now);
    drop_queue(now);
    reset(epoch, now);
    await_heartbeat(false, now);
  }

  // Backups would take over one timeout apart, in the order of their indices. One that is not up to date comes last.
  void await_heartbeat(bool is_up_to_date, Time now) {
    is_up_to_date_ = is_up_to_date;
    const int turn = is_up_to_date ? 1 + std::popcount(view_ & (only_replica(index()) - 1U))
                                   : static_cast<int>(spec().replicas.size());
    timer_ = now + to_time(to_seconds(spec().timeout) * turn);
  }

  // Any packet with the newer epoch makes the old primary step down.
  void fence(uint32_t deposed, Time now) {
    ++cluster().meter().counts.fenced;
    cluster().send_to_replica(self(), deposed, control({.type = Type::kReply}), now);
  }

  void on_heartbeat(const Header& heartbeat, Time now) {
    view_ = heartbeat.view;
    received_ = std::max(received_, heartbeat.acknowledged);
    for (; !log_.empty() && log_.begin()->first <= heartbeat.acknowledged; log_.erase(log_.begin()))
      context().discard(self(), *log_.begin()->second, now);
    reply(heartbeat.peer_index, heartbeat.position, now);
    await_heartbeat((view_ & only_replica(index())) != 0 && received_ >= heartbeat.position, now);
  }

  void reply(uint32_t primary, uint64_t echoed_position, Time now) {
    while (log_.contains(received_ + 1)) ++received_;
    Packet& answer = control({.type = Type::kReply, .position = echoed_position, .acknowledged = received_});
    cluster().send_to_replica(self(), primary, answer, now);
  }

  // The epoch is made from the time, so it is higher than any epoch that the replica has forgotten in a crash.
  void take_over(Time now) {
    note(Change::kTookOver, now, is_up_to_date_ ? 1 : 0);
    epoch_ = std::max<uint64_t>(now / std::chrono::microseconds(1), epoch_ / kMaxReplicas + 1) * kMaxReplicas + index();
    // The backups that should have taken over first have not done so, and are taken to be down too.
    view_ &= static_cast<ReplicaSet>(is_up_to_date_ ? ~(2U * only_replica(index()) - 1) : 0);
    Messages inherited(memory());
    inherited.swap(log_);
    become_primary(now);
    on_timer(now);
    for (const uint32_t publisher : spec().publishers)
      cluster().send_to_publisher(self(), publisher, control({.type = Type::kNewEpoch}), now);
    for (const auto& [position, message] : inherited) {
      pending_.emplace(message->sender, message->sequence);
      on_served(*message, now);
    }
  }

  // The primary's side.

  void become_primary(Time now) {
    is_primary_ = true;
    timer_ = now;
    backups_.fill({0, now});
    note(Change::kIsPrimary, now, view_);
  }

  void accept(Packet& message, Time now) {
    if (is_primary_ && pending_.emplace(message.sender, message.sequence).second) {
      enqueue(arrivals_++, message, now);
    } else {
      context().discard(self(), message, now);
    }
  }

  void on_served(Packet& message, Time now) override {
    log_.emplace(++log_end_, &message);
    for_each_in(view_, [&](uint32_t peer) { replicate(peer, log_end_, message, now); });
    commit(now);
  }

  void replicate(uint32_t peer, uint64_t position, Packet& message, Time now) {
    Packet& copy = with_header(context().duplicate(message), {.type = Type::kReplicate, .position = position});
    cluster().send_to_replica(self(), peer, copy, now);
  }

  void send_heartbeat(uint32_t peer, Time now) {
    Packet& heartbeat =
        control({.type = Type::kHeartbeat, .view = view_, .position = log_end_, .acknowledged = committed_});
    cluster().send_to_replica(self(), peer, heartbeat, now);
  }

  void on_reply(const Header& answer, Time now) {
    const uint32_t peer = answer.peer_index;
    backups_[peer] = {answer.acknowledged, now};
    if ((view_ & only_replica(peer)) == 0) {
      view_ |= only_replica(peer);
      note(Change::kIsPrimary, now, view_);
      for (const auto& [position, message] : log_) replicate(peer, position, *message, now);
      send_heartbeat(peer, now);
    } else {
      // Entries that were sent before the heartbeat should have arrived before it, so the missing ones are resent.
      constexpr uint64_t kMaxRepairs = 64;
      const uint64_t last = std::min(answer.position, std::max(answer.acknowledged, committed_) + kMaxRepairs);
      for (auto entry = log_.upper_bound(answer.acknowledged); entry != log_.end() && entry->first <= last; ++entry)
        replicate(peer, entry->first, *entry->second, now);
    }
    commit(now);
  }

  // Each message that every backup has is acknowledged to its publisher and forwarded to the subscribers, in one step.
  void commit(Time now) {
    uint64_t replicated = log_end_;
    for_each_in(view_, [&](uint32_t peer) { replicated = std::min(replicated, backups_[peer].acknowledged); });
    for (; committed_ < replicated; ++committed_, log_.erase(log_.begin())) {
      Packet& message = *log_.begin()->second;
      pending_.erase({message.sender, message.sequence});
      cluster().send_to_publisher(self(), message.sender,
                                  control({.type = Type::kAck, .acknowledged = message.sequence}), now);
      cluster().send_to_subscribers(self(), message, now);
    }
  }

  uint64_t epoch_ = 0;
  bool is_primary_ = false;
  // The backups that the primary last believed to be alive.
  ReplicaSet view_ = 0;
  // When the primary sends its next heartbeat, or when a backup takes over.
  Time timer_ = kNever;
  // The messages that have been served and are not known to be committed.
  Messages log_;

  // A backup has every entry of the log up to this position.
  uint64_t received_ = 0;
  bool is_up_to_date_ = false;

  // The messages in the primary's queue and log, so that one which is resent is not served twice.
  std::pmr::set<MessageId> pending_;
  std::array<Backup, kMaxReplicas> backups_{};
  uint64_t arrivals_ = 0;
  uint64_t log_end_ = 0;
  uint64_t committed_ = 0;
};

}  // namespace

std::unique_ptr<Node> make_primary_or_backup(Cluster& cluster, uint32_t index) {
  return std::make_unique<PrimaryOrBackup>(cluster, index);
}

}  // namespace linklab
