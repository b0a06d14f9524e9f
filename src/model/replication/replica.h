#pragma once

#include <map>
#include <memory_resource>

#include "model/impairment/outages.h"
#include "model/replication/cluster.h"

namespace linklab {

// The base of every replica. It serves the messages in its queue one at a time. In a crash it loses them and stops
// answering. A subclass decides which messages join the queue, and what happens after each is served.
class Replica : public Node {
 public:
  Replica(Cluster& cluster, uint32_t index);

  bool is_down() const { return outages_.is_down(); }
  // When a replica that is down will be up again.
  Time next_recovery() const;
  // Puts a newly built replica into the state of one that was down at that time. A new process starts this way.
  void restart(Time crashed_at, uint64_t incarnation);

 protected:
  using Change = ReplicaEvent::Change;
  // The key is a message's position in the order of service.
  using Messages = std::pmr::map<uint64_t, Packet*>;

  virtual void on_message(Packet& packet, Time now) = 0;
  virtual void on_served(Packet& message, Time now) = 0;
  virtual void on_timer(Time now) = 0;
  // When `on_timer` should be called. A time in the past means at once.
  virtual Time next_timer() const = 0;
  virtual bool may_serve() const { return true; }
  // The subclass must forget all its state.
  virtual void on_crash(Time now) = 0;
  virtual void on_recovery(Time now) = 0;

  // A second message for the same position is discarded.
  void enqueue(uint64_t position, Packet& message, Time now);
  // Discards the messages before that position. None of them may be in service.
  void discard_before(uint64_t position, Time now);
  void drop_queue(Time now);
  void drop_all(Messages& messages, Time now);
  // The message in service is still in the queue.
  const Messages& queue() const { return queue_; }
  // A subclass's constructor must end with this call.
  void reschedule(Time now);

  void note(Change change, Time now, uint16_t value = 0) { cluster_.note({change, index_, value}, now); }
  Cluster& cluster() { return cluster_; }
  Context& context() { return cluster_.context(); }
  const ServiceSpec& spec() const { return cluster_.spec(); }
  uint32_t index() const { return index_; }
  NodeId self() const { return spec().replicas[index_].node; }
  std::pmr::memory_resource* memory() { return &memory_; }

 private:
  void on_packet(Packet& packet, Time now) final;
  void on_due(Time now) final;
  void crash_or_recover(Time now);

  Cluster& cluster_;
  uint32_t index_;
  Outages outages_;
  Random service_random_;
  TimeRounder round_;
  std::pmr::unsynchronized_pool_resource memory_;
  Messages queue_{&memory_};
  Messages::iterator serving_;
  Time service_ends_ = kNever;
};

// A service without replication is a single active replica that has no peers and no sequencer.
std::unique_ptr<Node> make_sequencer(Cluster& cluster);
std::unique_ptr<Node> make_active_replica(Cluster& cluster, uint32_t index);
std::unique_ptr<Node> make_primary_or_backup(Cluster& cluster, uint32_t index);

}  // namespace linklab
