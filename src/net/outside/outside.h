#pragma once

#include <optional>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "net/outside/slirp_gateway.h"
#include "net/outside/tcp_nat.h"
#include "net/outside/udp_forwarder.h"

namespace linklab {

// The way from one namespace, at the far end of the links, to servers outside the emulated network.
class Outside {
 public:
  struct Options {
    std::vector<Forward> forwards;
    // Whether addresses that are not the emulated network's own lead out too.
    bool is_open = false;
    size_t mtu = 1500;

    bool any() const { return is_open || !forwards.empty(); }
  };

  // It starts threads, so no namespace may be made afterwards.
  Outside(NetNamespace& inside, const HostAddresses& own, Options options);

  // Takes a packet that has crossed the links to this namespace. Returns whether to hand it, perhaps rewritten, to the
  // namespace's kernel.
  bool admit(std::string& packet, bool is_damaged);
  // Takes a packet that the kernel has sent, before it enters the links.
  void restore(std::span<char> packet) { nat_.restore(packet); }
  // Further packets for the links can be read from this. It is empty unless the outside is open.
  Descriptor open_replies() const;

  uint64_t failed_connections() const { return nat_.failures(); }

 private:
  Options options_;
  std::array<std::string, 2> own_;
  TcpNat nat_;
  UdpForwarder udp_;
  Descriptor to_slirp_;
  std::optional<SlirpGateway> slirp_;
};

// This machine's first name server, and the lines of /etc/resolv.conf that name none.
struct Resolver {
  Endpoint server;
  std::string options;
};
Resolver read_resolver();

}  // namespace linklab
