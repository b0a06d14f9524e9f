#pragma once

#include "engine/driver.h"
#include "engine/engine.h"

namespace linklab {

// A transport through which packets also enter from outside the process, at times that the engine cannot foresee.
class BoundaryTransport : public Transport {
 public:
  // From now on, the event loop's callbacks inject packets into that engine.
  virtual void start(Engine& engine) = 0;
  // Call this after each dispatch. Returns how far the engine may go towards `wanted` without passing unread packets.
  virtual Time advance_horizon(Time wanted) = 0;
  // The counts of the datagrams that cross the boundary.
  virtual HostCounts counts() = 0;
};

}  // namespace linklab
