#pragma once

#include "core/units.h"

namespace linklab {

// How this host's timers and sockets perform when they are used as the real-time driver uses them.
struct HostProbe {
  // How late a plain sleep ends, and how late the driver meets a deadline.
  Seconds sleep_p50;
  Seconds timer_p50;
  Seconds timer_p99;
  // The time from sending one datagram to reading it.
  Seconds hop;
  Bits receive_buffer;
  bool offloads = false;
  // How often another program took the processor.
  Rate preemptions;
};

// It takes less than a second.
HostProbe probe_host();

}  // namespace linklab
