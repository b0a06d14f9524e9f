#pragma once

#include <netinet/in.h>

#include <chrono>
#include <functional>
#include <memory>

namespace linklab {

struct LoopbackSocket {
  int descriptor = -1;
  sockaddr_in address{};
};

// Asio's event loop, which owns the sockets and does the sleeping. Its headers are heavy, and so are kept out of this
// one.
class Reactor {
 public:
  Reactor();
  Reactor(const Reactor&) = delete;
  Reactor& operator=(const Reactor&) = delete;
  ~Reactor();

  // A non-blocking UDP socket on a port that the kernel chooses.
  // `on_readable` is called when a datagram comes during a sleep.
  LoopbackSocket open_socket(std::function<void()> on_readable);

  // From now on, input at this descriptor ends a sleep.
  void wake_on(int descriptor);
  // Returns whether it slept until then.
  bool sleep_until(std::chrono::steady_clock::time_point moment);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace linklab
