#include "core/network/ip_header.h"

#include <arpa/inet.h>
#include <fmt/format.h>
#include <algorithm>
#include <array>

namespace linklab {
namespace {

constexpr size_t kMinIpv4Header = 20;
constexpr size_t kIpv6Header = 40;

uint8_t byte_at(std::string_view packet, size_t offset) { return static_cast<uint8_t>(packet[offset]); }
bool is_ipv4(std::string_view packet) { return packet.size() >= kMinIpv4Header && byte_at(packet, 0) >> 4 == 4; }
bool is_ipv6(std::string_view packet) { return packet.size() >= kIpv6Header && byte_at(packet, 0) >> 4 == 6; }

IpFields ipv4_fields(std::string_view packet) {
  constexpr uint16_t kDoNotFragment = 0x4000;
  constexpr uint16_t kMoreFragments = 0x2000;
  constexpr uint16_t kOffset = 0x1fff;
  const uint16_t flags = ip_word(packet, 6);
  return {.source = packet.substr(12, 4),
          .destination = packet.substr(16, 4),
          .protocol = byte_at(packet, 9),
          .ttl = byte_at(packet, 8),
          .transport = size_t{4} * (byte_at(packet, 0) & 15),
          .is_fragment = (flags & (kMoreFragments | kOffset)) != 0,
          .is_later_fragment = (flags & kOffset) != 0,
          .may_be_fragmented = (flags & kDoNotFragment) == 0};
}

// It skips the hop-by-hop, routing and destination options headers (RFC 8200, section 4).
IpFields ipv6_fields(std::string_view packet) {
  constexpr uint8_t kFragmentHeader = 44;
  IpFields ip{true, packet.substr(8, 16), packet.substr(24, 16), byte_at(packet, 6), byte_at(packet, 7), kIpv6Header};
  while ((ip.protocol == 0 || ip.protocol == 43 || ip.protocol == 60) && ip.transport + 2 <= packet.size()) {
    ip.protocol = byte_at(packet, ip.transport);
    ip.transport += size_t{8} * (byte_at(packet, ip.transport + 1) + 1);
  }
  ip.is_fragment = ip.protocol == kFragmentHeader;
  ip.is_later_fragment = ip.is_fragment && ip.transport + 4 <= packet.size() && ip_word(packet, ip.transport + 2) >= 8;
  return ip;
}

// TCP, UDP, DCCP, SCTP and UDP-Lite all start with the two ports.
bool has_ports(const IpFields& ip, size_t packet_size) {
  constexpr std::array<uint8_t, 5> kProtocolsWithPorts = {kTcpProtocol, kUdpProtocol, 33, 132, 136};
  return !ip.is_fragment && std::ranges::count(kProtocolsWithPorts, ip.protocol) > 0 && ip.transport + 4 <= packet_size;
}

// This is FNV-1a.
uint64_t add_to_hash(uint64_t hash, std::string_view bytes) {
  for (const char byte : bytes) hash = (hash ^ static_cast<uint8_t>(byte)) * 0x100000001b3;
  return hash;
}

}  // namespace

uint16_t ip_word(std::string_view bytes, size_t offset) {
  return static_cast<uint16_t>(byte_at(bytes, offset) << 8 | byte_at(bytes, offset + 1));
}

std::optional<IpFields> parse_ip(std::string_view packet) {
  if (is_ipv4(packet)) return ipv4_fields(packet);
  return is_ipv6(packet) ? std::optional(ipv6_fields(packet)) : std::nullopt;
}

std::string describe_flow(std::string_view packet) {
  const std::optional<IpFields> ip = parse_ip(packet);
  if (!ip) return "not IP";
  const auto end = [&](std::string_view address, size_t port_offset) -> std::string {
    std::array<char, INET6_ADDRSTRLEN> text{};
    inet_ntop(ip->is_v6 ? AF_INET6 : AF_INET, address.data(), text.data(), text.size());
    if (!has_ports(*ip, packet.size())) return text.data();
    const uint16_t port = ip_word(packet, ip->transport + port_offset);
    return ip->is_v6 ? fmt::format("[{}]:{}", text.data(), port) : fmt::format("{}:{}", text.data(), port);
  };
  std::string protocol = fmt::format("protocol {}", ip->protocol);
  if (ip->protocol == kTcpProtocol) protocol = "tcp";
  if (ip->protocol == kUdpProtocol) protocol = "udp";
  if (ip->protocol == kIcmpProtocol || ip->protocol == kIcmpv6Protocol) protocol = "icmp";
  return fmt::format("{} {} > {}", ip->is_fragment ? "fragments" : protocol, end(ip->source, 0),
                     end(ip->destination, 2));
}

uint64_t flow_hash(std::string_view packet) {
  const std::optional<IpFields> ip = parse_ip(packet);
  if (!ip) return 0;
  const auto protocol = static_cast<char>(ip->protocol);
  const uint64_t hash =
      add_to_hash(add_to_hash(add_to_hash(0xcbf29ce484222325, ip->source), ip->destination), {&protocol, 1});
  return has_ports(*ip, packet.size()) ? add_to_hash(hash, packet.substr(ip->transport, 4)) : hash;
}

uint8_t traffic_class_of(std::string_view packet) {
  if (is_ipv4(packet)) return byte_at(packet, 1);
  return is_ipv6(packet) ? static_cast<uint8_t>(ip_word(packet, 0) >> 4) : 0;
}

void mark_congestion_experienced(std::string& packet) {
  if (is_ipv6(packet)) packet[1] = static_cast<char>(byte_at(packet, 1) | kEcnMask << 4);
  if (!is_ipv4(packet)) return;
  const uint32_t before = ip_word(packet, 0);
  packet[1] = static_cast<char>(byte_at(packet, 1) | kEcnMask);
  // The incremental update of RFC 1624 leaves a damaged header's checksum wrong, as it should be.
  uint32_t sum = (~ip_word(packet, 10) & 0xffff) + (~before & 0xffff) + ip_word(packet, 0);
  while (sum > 0xffff) sum = (sum & 0xffff) + (sum >> 16);
  packet[10] = static_cast<char>(~sum >> 8);
  packet[11] = static_cast<char>(~sum);
}

}  // namespace linklab
