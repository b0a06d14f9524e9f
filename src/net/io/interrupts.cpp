#include "net/io/interrupts.h"

#include <fcntl.h>
#include <sys/eventfd.h>

#include <cerrno>
#include <csignal>

namespace linklab {
namespace {

std::atomic<bool> was_interrupted{false};
std::atomic<int> interrupt_event{-1};

std::atomic<InterruptCounts> interrupt_counts;

void on_interrupt(int signal, siginfo_t* origin, void* /*context*/) {
  const int error = errno;
  was_interrupted = true;
  const InterruptCounts counts = interrupt_counts;
  interrupt_counts = {counts.all + 1, counts.typed + (signal == SIGINT && origin->si_code == SI_KERNEL ? 1 : 0)};
  eventfd_write(interrupt_event, 1);
  errno = error;
}

}  // namespace

const std::atomic<bool>& catch_interrupts() {
  struct sigaction action {};
  action.sa_sigaction = on_interrupt;
  action.sa_flags = SA_SIGINFO | SA_RESTART;
  sigfillset(&action.sa_mask);
  struct sigaction before {};
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) sigaction(signal, &action, &before);
  // Under nohup, SIGHUP stays ignored.
  if (before.sa_handler == SIG_IGN) std::signal(SIGHUP, SIG_IGN);
  return was_interrupted;
}

InterruptCounts count_interrupts() { return interrupt_counts; }

Descriptor open_interrupt_event() {
  static const int kEvent = interrupt_event = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);
  return Descriptor(fcntl(kEvent, F_DUPFD_CLOEXEC, 0));
}

}  // namespace linklab
