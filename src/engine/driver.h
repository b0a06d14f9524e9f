#pragma once

#include <cstdint>

#include "core/network/node.h"

namespace linklab {

// What the host did with a run's datagrams.
struct HostCounts {
  uint64_t datagrams = 0;
  uint64_t drops = 0;
  // Datagrams that reached a node's socket from some other program.
  uint64_t strangers = 0;
  // The time for which the driver had nothing to do.
  Time spare{};
};

// Takes a network through time, on the real or the virtual clock.
class Driver {
 public:
  virtual ~Driver() = default;

  // Moves time towards `limit`. It returns within a fraction of a second, so that the caller can stop the run.
  virtual void step(Time limit) = 0;
  virtual Time now() const = 0;
  virtual Time next_due() const = 0;
  // No event after this time has been handled, and no step can stop short of it. Once `now` has reached it, all nodes
  // are at the same time, and may be changed or measured.
  virtual Time frontier() const { return now(); }
  // Call this after changing the nodes.
  virtual void reread_due_times() {}
  // From now on, a step ends early when this eventfd is written to.
  virtual void wake_on(int /*event*/) {}
  // How far model time is behind the wall clock.
  virtual Time lag() const { return {}; }
  // Whether the real programs, if there are any, have finished.
  virtual bool is_over() const { return false; }
  virtual HostCounts host_counts() { return {}; }
};

}  // namespace linklab
