#pragma once

#include "stats/meters/run_meters.h"

namespace linklab {

// Writes a file about a run's packets. Nodes are not run in step, so it hears of them out of order.
class Recorder : public PacketObserver {
 public:
  // Every packet that is born or settled by this time has been reported.
  virtual void write_until(Time time) = 0;
  // Puts the file in place.
  virtual void commit() = 0;
};

}  // namespace linklab
