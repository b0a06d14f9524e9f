#include "net/shell/ip_routers.h"

#include <fmt/format.h>
#include <algorithm>

#include "core/network/ip_header.h"
#include "core/network/ip_packet.h"

namespace linklab {

HostAddresses IpTopology::addresses_of(size_t node) const {
  constexpr size_t kPerBlock = 250;
  const size_t block = node < hosts() ? 0 : 1 + (node - hosts()) / kPerBlock;
  const size_t number = 1 + (node < hosts() ? node : (node - hosts()) % kPerBlock);
  return {fmt::format("10.0.{}.{}", block, number),
          block == 0 ? fmt::format("fd00::{}", number) : fmt::format("fd00::{}:{}", block, number)};
}

IpRouters::IpRouters(IpTopology topology, std::optional<uint32_t> way_out)
    : topology_(std::move(topology)), way_out_(way_out) {
  for (uint32_t node = 0; node < topology_.names.size(); ++node) {
    for (const bool is_v6 : {false, true})
      nodes_by_address_[addresses_.emplace_back(topology_.addresses_of(node).bytes(is_v6))] = node;
  }
}

std::optional<RealRoute> IpRouters::way_to(uint32_t host, std::string_view address) const {
  const auto found = nodes_by_address_.find(address);
  const std::optional<uint32_t> node = found != nodes_by_address_.end() ? found->second : way_out_;
  const std::vector<IpTopology::Route>& routes = topology_.routes[host];
  if (!node) return std::nullopt;
  if (*node < routes.size()) {
    if (routes[*node].empty()) return std::nullopt;
    return RealRoute{static_cast<uint16_t>(*node), static_cast<uint16_t>(routes[*node].size())};
  }
  // A router is reached along the route to any host behind it.
  for (size_t behind = 0; behind < routes.size(); ++behind) {
    const auto hop = std::ranges::find(routes[behind], *node, &IpTopology::Hop::reaches);
    if (hop != routes[behind].end())
      return RealRoute{static_cast<uint16_t>(behind), static_cast<uint16_t>(hop - routes[behind].begin() + 1),
                       RealRoute::kToRouter};
  }
  return std::nullopt;
}

std::optional<std::string> IpRouters::route(uint32_t host, std::string_view packet, const Sink& sink) const {
  const std::optional<IpFields> ip = parse_ip(packet);
  if (!ip) return std::nullopt;
  std::optional<RealRoute> way = way_to(host, ip->destination);
  if (!way) {
    const auto any = std::ranges::find_if_not(topology_.routes[host], &IpTopology::Route::empty);
    return make_icmp_error(IcmpError::kHostUnreachable, address_of(any->front().reaches, ip->is_v6), packet);
  }
  if (std::max<size_t>(ip->ttl, 1) < way->links)
    *way = {way->host, std::max<uint16_t>(ip->ttl, 1), RealRoute::kExpires};
  const auto route = std::span(topology_.routes[host][way->host]).first(way->links);
  const auto narrow = std::ranges::find_if(route, [&](const IpTopology::Hop& hop) { return hop.mtu < packet.size(); });
  if (narrow == route.end()) {
    sink({packet, host, *way});
  } else if (ip->may_be_fragmented) {
    for (const std::string& fragment : fragment_ipv4(packet, std::ranges::min(route, {}, &IpTopology::Hop::mtu).mtu))
      sink({fragment, host, *way});
  } else if (narrow != route.begin()) {
    sink({packet, host, {way->host, static_cast<uint16_t>(narrow - route.begin()), RealRoute::kTooBig}});
  } else {
    return make_icmp_error(IcmpError::kTooBig, address_of(narrow->reaches, ip->is_v6), packet, narrow->mtu);
  }
  return std::nullopt;
}

std::optional<uint32_t> IpRouters::arrive(Packet& packet, const Sink& sink) const {
  const RealRoute way = packet.protocol.get<RealClientHeader>().route;
  if (way.ending == RealRoute::kAtHost || way.ending == RealRoute::kFromRouter) {
    lower_ttl(packet.payload, way.links - 1);
    return way.host;
  }
  const std::optional<IpFields> ip = parse_ip(packet.payload);
  if (!ip || packet.damaged) return std::nullopt;
  const IpTopology::Route& route = topology_.routes[packet.sender][way.host];
  const std::string& router = address_of(route[way.links - 1].reaches, ip->is_v6);
  std::optional<std::string> answer;
  if (way.ending == RealRoute::kToRouter) answer = make_echo_reply(packet.payload);
  if (!answer) {
    const IcmpError error = way.ending == RealRoute::kExpires  ? IcmpError::kTimeExceeded
                            : way.ending == RealRoute::kTooBig ? IcmpError::kTooBig
                                                               : IcmpError::kPortUnreachable;
    answer = make_icmp_error(error, router, packet.payload, error == IcmpError::kTooBig ? route[way.links].mtu : 0);
  }
  // A router has no sender of its own, so its answer counts as a packet of the host behind it.
  if (answer) sink({*answer, way.host, {static_cast<uint16_t>(packet.sender), way.links, RealRoute::kFromRouter}});
  return std::nullopt;
}

}  // namespace linklab
