#pragma once

#include <functional>
#include <memory>

#include "net/io/descriptor.h"
#include "net/io/endpoint.h"

namespace linklab {

// Joins pairs of TCP sockets on a thread of its own. The sockets may belong to different network namespaces.
//
// It holds no data: bytes are taken from one socket only as the other accepts them, so a slow reader slows the writer.
// A half-close and a reset both pass through. Apart from `post` and `accept`, every call must come from that thread,
// where all callbacks run.
class TcpSplicer {
 public:
  TcpSplicer();
  TcpSplicer(const TcpSplicer&) = delete;
  TcpSplicer& operator=(const TcpSplicer&) = delete;
  ~TcpSplicer();

  void post(std::function<void()> work);
  void accept(Descriptor listener, std::function<void(Descriptor connection, const Endpoint& peer)> on_connection);
  // The callback gets the socket once it is connected, or an empty descriptor.
  void connect(Descriptor socket, const Endpoint& peer, std::function<void(Descriptor)> on_done);
  // `on_end` is called once both sockets are closed.
  void splice(Descriptor one, Descriptor other, std::function<void()> on_end);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

// Makes closing the socket send a reset.
void reset_on_close(int socket);
// Binds the socket, and listens. If the address has port 0, this fills in the port. On failure it sets errno.
bool listen_at(int socket, Endpoint& address);

}  // namespace linklab
