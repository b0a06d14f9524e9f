#pragma once

#include <map>
#include <memory_resource>

#include "model/impairment/outages.h"
#include "model/replication/cluster.h"

namespace linklab {

// What every replica does: it serves the messages in its queue one by one, and in a crash it loses them and falls
// silent. A subclass decides what joins the queue, and what follows the service.
class Replica : public Node {
 public:
  Replica(Cluster& cluster, uint32_t index);

 protected:
  // Messages by their place in the order.
  using Messages = std::pmr::map<uint64_t, Packet*>;

  virtual void on_message(Packet& packet, Time now) = 0;
  virtual void on_served(Packet& message, Time now) = 0;
  virtual void on_timer(Time now) = 0;
  // One that is overdue rings at once.
  virtual Time next_timer() const = 0;
  virtual bool may_serve() const { return true; }
  // It must forget everything.
  virtual void on_crash(Time now) = 0;
  virtual void on_return(Time now) = 0;

  // A second message for one place is let go.
  void enqueue(uint64_t place, Packet& message, Time now);
  // Lets go of the messages before that place. None may be in service.
  void retire_before(uint64_t place, Time now);
  void drop_queue(Time now);
  void drop_all(Messages& messages, Time now);
  // The one being served is still in it.
  const Messages& queue() const { return queue_; }
  // A subclass's constructor calls it last.
  void reschedule(Time now);

  Cluster& cluster() { return cluster_; }
  Context& context() { return cluster_.context(); }
  const ServiceSpec& spec() const { return cluster_.spec(); }
  uint32_t index() const { return index_; }
  NodeId self() const { return spec().replicas[index_].node; }
  std::pmr::memory_resource* memory() { return &memory_; }

 private:
  void on_packet(Packet& packet, Time now) final;
  void on_due(Time now) final;
  void change_health(Time now);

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

// One for each scheme. Without replication, the one replica is an active one with no peers.
std::unique_ptr<Node> make_sequencer(Cluster& cluster);
std::unique_ptr<Node> make_active_replica(Cluster& cluster, uint32_t index);
std::unique_ptr<Node> make_primary_or_backup(Cluster& cluster, uint32_t index);

}  // namespace linklab
