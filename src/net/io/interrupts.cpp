#include "net/io/interrupts.h"

#include <fcntl.h>
#include <sys/eventfd.h>

#include <cerrno>
#include <csignal>

namespace linklab {
namespace {

std::atomic<bool> was_interrupted{false};
std::atomic<int> interrupt_event{-1};

void on_interrupt(int /*signal*/) {
  const int error = errno;
  was_interrupted = true;
  eventfd_write(interrupt_event, 1);
  errno = error;
}

}  // namespace

const std::atomic<bool>& catch_interrupts() {
  std::signal(SIGINT, on_interrupt);
  std::signal(SIGTERM, on_interrupt);
  // Under nohup, SIGHUP stays ignored.
  if (std::signal(SIGHUP, on_interrupt) == SIG_IGN) std::signal(SIGHUP, SIG_IGN);
  return was_interrupted;
}

Descriptor open_interrupt_event() {
  static const int kEvent = interrupt_event = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);
  return Descriptor(fcntl(kEvent, F_DUPFD_CLOEXEC, 0));
}

}  // namespace linklab
