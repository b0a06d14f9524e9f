#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/network/packet.h"
#include "core/network/real_headers.h"
#include "net/shell/tun_device.h"

namespace linklab {

// The hosts and routers of a two-way network, as its real programs see them.
struct IpTopology {
  // One link of a route: the host or router that it reaches, and the largest packet that it takes.
  struct Hop {
    uint32_t reaches = 0;
    uint32_t mtu = 0;
  };
  using Route = std::vector<Hop>;

  // The hosts come first, and then the routers.
  std::vector<std::string> names;
  // For each pair of hosts. It is empty if there is no route.
  std::vector<std::vector<Route>> routes;

  size_t hosts() const { return routes.size(); }
  // Hosts are 10.0.0.1, 10.0.0.2 and so on, and routers start at 10.0.1.1. The IPv6 addresses start with fd00::.
  HostAddresses addresses_of(size_t node) const;
};

// Does for real packets what routers do. Where a packet will end is known as it enters the network, so this class
// decides that then, and answers once the packet has got there.
class IpRouters {
 public:
  // A packet for the links, the host whose sender takes it, and its way.
  struct Routed {
    std::string_view bytes;
    uint32_t sender = 0;
    RealRoute route;
  };
  using Sink = std::function<void(const Routed&)>;

  // Packets to unknown addresses go to `way_out`, if there is one.
  IpRouters(IpTopology topology, std::optional<uint32_t> way_out);

  // Passes a host's packet, or its fragments, to the sink. If it cannot leave at all, this returns the error for it.
  std::optional<std::string> route(uint32_t host, std::string_view packet, const Sink& sink) const;
  // The packet has come to the end of its way. Returns the host that gets it, after lowering its TTL. If it has ended
  // at a router, any answer goes to the sink.
  std::optional<uint32_t> arrive(Packet& packet, const Sink& sink) const;

 private:
  std::optional<RealRoute> way_to(uint32_t host, std::string_view address) const;
  const std::string& address_of(size_t node, bool is_v6) const { return addresses_[2 * node + (is_v6 ? 1 : 0)]; }

  IpTopology topology_;
  std::optional<uint32_t> way_out_;
  std::vector<std::string> addresses_;
  std::map<std::string, uint32_t, std::less<>> nodes_by_address_;
};

}  // namespace linklab
