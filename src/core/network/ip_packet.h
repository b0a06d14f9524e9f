#pragma once

#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace linklab {

// Builds and rewrites whole IPv4 and IPv6 packets, as a router or a NAT does. An address is a string of 4 or 16 bytes.
// Rewriting updates checksums incrementally (RFC 1624), so a damaged packet's checksum stays wrong.

// Encodes a value in network byte order.
std::string big_endian(uint64_t value, int width);
// Computes the Internet checksum (RFC 1071). Every part but the last must have an even length.
uint16_t internet_checksum(std::initializer_list<std::string_view> parts);

// The two addresses must be of one family. An ICMP payload gets its checksum filled in.
std::string make_ip_packet(std::string_view source, std::string_view destination, uint8_t protocol,
                           std::string payload);

enum class IcmpError { kTimeExceeded, kTooBig, kHostUnreachable, kPortUnreachable };

// The error that the node with that address sends back for the packet. There is none for an ICMP error or for a later
// fragment (RFC 1122, section 3.2.2).
std::optional<std::string> make_icmp_error(IcmpError error, std::string_view own_address, std::string_view packet,
                                           uint32_t mtu = 0);
// It is absent unless the packet is an echo request in one piece.
std::optional<std::string> make_echo_reply(std::string_view packet);

// These take a valid packet. The first must leave the TTL or hop limit above zero.
void lower_ttl(std::string& packet, size_t hops);
// Cuts an IPv4 packet into fragments of at most that size (RFC 791).
std::vector<std::string> fragment_ipv4(std::string_view packet, size_t mtu);

// The addresses and ports of a TCP segment.
struct TcpEndpoints {
  std::string source;
  std::string destination;
  uint16_t source_port = 0;
  uint16_t destination_port = 0;

  auto operator<=>(const TcpEndpoints&) const = default;
};

struct TcpFields {
  TcpEndpoints endpoints;
  uint32_t sequence = 0;
  bool opens_connection = false;
};

// It is absent unless the packet is a TCP segment in one piece.
std::optional<TcpFields> parse_tcp(std::string_view packet);
// Takes such a segment, and addresses of its family.
void rewrite_tcp(char* packet, size_t size, const TcpEndpoints& endpoints);

}  // namespace linklab
