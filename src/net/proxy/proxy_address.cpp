#include "net/proxy/proxy_address.h"

#include "net/io/descriptor.h"

namespace linklab {

RunError listen_failure(const Endpoint& address) {
  const char* const fix = errno == EADDRINUSE ? "Stop the program that has that port, or choose another."
                                              : "Choose an address of this host, and a port above 1023.";
  return system_failure("listen on " + address.text(), fix);
}

// Connecting a UDP socket sends nothing, but shows which addresses the kernel would use.
void refuse_proxy_loop(const Endpoint& listen, const Endpoint& server) {
  const Descriptor trial(socket(server.get()->sa_family, SOCK_DGRAM | SOCK_CLOEXEC, 0));
  if (!trial || connect(trial.get(), server.get(), server.length) != 0)
    throw system_failure("reach " + server.text(), "Check the address of --to.");
  Endpoint peer = server;
  Endpoint own = server;
  getpeername(trial.get(), peer.get(), &peer.length);
  getsockname(trial.get(), own.get(), &own.length);
  own.storage.sin6_port = peer.storage.sin6_port;
  const bool is_local = peer.is_loopback() || own.text() == peer.text();
  if (peer.text() == listen.text() || (listen.is_any() && is_local && peer.port() == listen.port()))
    throw InputError({"--to"}, "the proxy would send to itself",
                     "Give the server's address, and another port for --listen.");
}

}  // namespace linklab
