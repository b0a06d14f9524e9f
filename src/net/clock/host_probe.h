#pragma once

#include "core/units.h"

namespace linklab {

// What this host's timers and sockets do, as the real driver uses them.
struct HostProbe {
  // How late a plain sleep ends, and how late the driver meets a deadline.
  Seconds sleep_p50;
  Seconds timer_p50;
  Seconds timer_p99;
  // One datagram, from the send to the read.
  Seconds hop;
  Bits receive_buffer;
  bool offloads = false;
  // Times that another program took the processor.
  Rate preemptions;
};

// Takes under a second.
HostProbe probe_host();

}  // namespace linklab
