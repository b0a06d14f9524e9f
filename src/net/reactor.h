#pragma once

#include <netinet/in.h>

#include <chrono>
#include <functional>
#include <memory>
#include <string>

#include "core/error.h"

namespace linklab {

struct LoopbackSocket {
  int descriptor = -1;
  sockaddr_in address{};
};

// An IPv4 or IPv6 address with its port.
struct Endpoint {
  sockaddr_in6 storage{};
  socklen_t length = 0;

  const sockaddr* get() const { return reinterpret_cast<const sockaddr*>(&storage); }
  sockaddr* get() { return reinterpret_cast<sockaddr*>(&storage); }
  // It stands at the same place in both families.
  uint16_t port() const { return ntohs(storage.sin6_port); }
  bool is_loopback() const;
  bool is_any() const;
  // "127.0.0.1:9000" or "[::1]:9000".
  std::string text() const;
};

// From "HOST:PORT" or "[IPV6]:PORT". A port alone is on 127.0.0.1.
Endpoint parse_endpoint(const std::string& text, const Place& place);

// Asio's event loop, which owns the sockets and does the sleeping. Only reactor.cpp sees Asio's headers.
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
