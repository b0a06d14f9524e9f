#pragma once

#include <atomic>

#include "net/outside/tcp_splicer.h"
#include "net/shell/tun_bridge.h"

namespace linklab {

// What both forms of `proxy --tcp` are told, and what they count.
struct TcpProxyOptions {
  Endpoint listen;
  Endpoint server;
  uint32_t max_connections = 1;
  uint32_t mtu = 1500;
};

struct TcpProxyCounts {
  uint64_t connections = 0;
  // Those that came while the limit was reached, and those whose server could not be reached.
  uint64_t refused = 0;
  uint64_t unreachable = 0;
};

// Opens the proxy's listening socket, and fills in its port. It refuses a proxy that would connect to itself.
Descriptor listen_for_clients(TcpProxyOptions& options);

// Carries each TCP connection over the links as a connection between the kernels of two network namespaces. Loss
// therefore causes real retransmissions, and the congestion control is the kernel's.
//
//   client ── this machine ── [ namespace ══ links ══ namespace ] ── this machine ── server
class TcpProxy {
 public:
  // Throws NamespaceError if namespaces or TUN devices are not to be had.
  explicit TcpProxy(const TcpProxyOptions& options);

  Gateway& gateway() { return bridge_; }
  const Endpoint& address() const { return options_.listen; }
  TcpProxyCounts counts() const { return {connections_, refused_, bridge_.failed_connections()}; }

 private:
  void on_connection(Descriptor client);

  TcpProxyOptions options_;
  TunBridge bridge_;
  std::atomic<uint64_t> connections_{0};
  std::atomic<uint64_t> refused_{0};
  uint32_t open_connections_ = 0;
  TcpSplicer splicer_;
};

}  // namespace linklab
