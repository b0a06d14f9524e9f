#pragma once

#include <span>
#include <vector>

#include "core/containers/deadline_tree.h"
#include "core/network/node.h"

namespace linklab {

// Takes packets from node to node.
class Transport {
 public:
  virtual ~Transport() = default;
  // Replaces each hop by what its destination received. For a data packet that was lost on the way, it calls the
  // network's on_host_drop and leaves no packet.
  virtual void carry(std::span<Hop> hops) = 0;
};

// Puts the events of a network in one order, which does not depend on how time is cut into sweeps.
// That is why both clocks give the same model times.
//
// Nodes that can reach each other form a group, and groups are ordered so that nothing flows back. A sweep takes
// each group in turn through a stretch of time, so packets move in batches. Only inside a loop do they go one by one.
class Engine {
 public:
  // Without a transport, packets are handed over in memory.
  Engine(Network& network, Transport* transport);

  // Moves time towards `limit`, doing a bounded amount of work.
  void sweep(Time limit);
  // An arrival from outside the network. It must be later than any limit given so far.
  void bring_in(const Hop& hop) { add_to_inbox({&hop, 1}); }
  // Every event up to and including this time has been handled.
  Time now() const { return now_; }
  Time next_due() const { return deadlines_.earliest(); }

 private:
  // Arrivals from earlier groups, taken by time and then in the order they were sent.
  struct Inbox {
    std::vector<Hop> hops;
    size_t taken = 0;
    size_t sorted = 0;  // hops from here on may be out of order
    Time earliest = kNever;

    Time next() const { return taken < hops.size() ? hops[taken].at : kNever; }
  };
  struct Group {
    std::vector<NodeId> members;
    bool alone = false;  // one node, which never sends to itself
    DeadlineTree deadlines;
    Inbox inbox;
  };
  struct Seat {
    uint32_t group = 0;
    uint32_t member = 0;
  };

  Time run_alone(Group& group, Time horizon);
  Time run_together(Group& group, Time horizon);
  void settle_inside(Group& group, uint32_t index);
  void hand_over(Group& group, const Hop& hop);
  void post(std::vector<Hop>& hops);
  void add_to_inbox(std::span<const Hop> run);
  void sort(Inbox& inbox);

  Network& network_;
  Transport* transport_;
  std::vector<Group> groups_;
  std::vector<Seat> seats_;
  DeadlineTree deadlines_;
  std::vector<Hop> inside_;
  std::vector<Hop> leaving_;
  std::vector<Hop> scratch_;
  Time now_{};
  Time stretch_ = std::chrono::milliseconds(1);
};

}  // namespace linklab
