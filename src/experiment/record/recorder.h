#pragma once

#include "stats/meters/run_meters.h"

namespace linklab {

// The interface for writing a per-packet file. Nodes do not advance in lockstep, so packets are reported out of order,
// and a recorder buffers them until write_until.
class Recorder : public PacketObserver {
 public:
  // Writes what is buffered up to `time`. The caller guarantees that all packets created, delivered or dropped by then
  // have been reported.
  virtual void write_until(Time time) = 0;
  // Finishes the file and gives it its final name. Call it once, last. Throws RunError if any write failed.
  virtual void commit() = 0;
};

}  // namespace linklab
