#pragma once

#include <cstdint>

#include "core/network/node.h"

namespace linklab {

// What the host did with a run's datagrams.
struct HostCounts {
  uint64_t datagrams = 0;
  uint64_t drops = 0;
  uint64_t strangers = 0;
  // The time in which it had nothing to do.
  Time spare{};
};

// Takes a network through time, on one clock or the other.
class Driver {
 public:
  virtual ~Driver() = default;

  // Moves time towards `limit`. It returns within a moment, so that the caller can stop the run.
  virtual void step(Time limit) = 0;
  virtual Time now() const = 0;
  virtual Time next_due() const = 0;
  // How far model time is behind the clock.
  virtual Time lag() const { return {}; }
  // Whether real programs have finished.
  virtual bool is_over() const { return false; }
  virtual HostCounts host_counts() { return {}; }
};

}  // namespace linklab
