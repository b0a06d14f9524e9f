#pragma once

#include <atomic>

#include "net/io/descriptor.h"

namespace linklab {

// From this call on, Ctrl-C, SIGTERM and SIGHUP set the returned flag and wake the event loop. They no longer end the
// program.
//
// The handler belongs to the process, because virtual runs and the threads of a sweep need the flag too. An
// asio::signal_set would bring back the default action when its loop ends, while results are still being written.
const std::atomic<bool>& catch_interrupts();

// How many of those signals have come, and how many of them were Ctrl-C typed at the terminal.
struct InterruptCounts {
  unsigned all = 0;
  unsigned typed = 0;
};
InterruptCounts count_interrupts();

// Returns an eventfd that becomes readable with each such signal. It is invalid if no descriptor is free.
Descriptor open_interrupt_event();

}  // namespace linklab
