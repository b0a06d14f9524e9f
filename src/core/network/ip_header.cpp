#include "core/network/ip_header.h"

#include <algorithm>
#include <array>

namespace linklab {
namespace {

constexpr size_t kMinIpv4Header = 20;
constexpr size_t kIpv6Header = 40;

uint8_t byte_at(std::string_view packet, size_t offset) { return static_cast<uint8_t>(packet[offset]); }
uint32_t word_at(std::string_view packet, size_t offset) {
  return static_cast<uint32_t>(byte_at(packet, offset) << 8 | byte_at(packet, offset + 1));
}

bool is_ipv4(std::string_view packet) { return packet.size() >= kMinIpv4Header && byte_at(packet, 0) >> 4 == 4; }
bool is_ipv6(std::string_view packet) { return packet.size() >= kIpv6Header && byte_at(packet, 0) >> 4 == 6; }

struct FlowFields {
  std::string_view addresses;
  uint8_t protocol = 0;
  // Where the transport header starts. For a fragment, this is the end of the packet.
  size_t transport = 0;
};

FlowFields ipv4_flow(std::string_view packet) {
  constexpr uint32_t kMoreFragmentsAndOffset = 0x3fff;
  const bool is_fragment = (word_at(packet, 6) & kMoreFragmentsAndOffset) != 0;
  return {packet.substr(12, 8), byte_at(packet, 9),
          is_fragment ? packet.size() : size_t{4} * (byte_at(packet, 0) & 15)};
}

// It skips the hop-by-hop, routing and destination options headers (RFC 8200, section 4).
FlowFields ipv6_flow(std::string_view packet) {
  FlowFields flow{packet.substr(8, 32), byte_at(packet, 6), kIpv6Header};
  while ((flow.protocol == 0 || flow.protocol == 43 || flow.protocol == 60) && flow.transport + 2 <= packet.size()) {
    flow.protocol = byte_at(packet, flow.transport);
    flow.transport += size_t{8} * (byte_at(packet, flow.transport + 1) + 1);
  }
  return flow;
}

// This is FNV-1a.
uint64_t add_to_hash(uint64_t hash, std::string_view bytes) {
  for (const char byte : bytes) hash = (hash ^ static_cast<uint8_t>(byte)) * 0x100000001b3;
  return hash;
}

}  // namespace

uint64_t flow_hash(std::string_view packet) {
  // TCP, UDP, DCCP, SCTP and UDP-Lite all start with the two ports.
  constexpr std::array<uint8_t, 5> kProtocolsWithPorts = {6, 17, 33, 132, 136};
  if (!is_ipv4(packet) && !is_ipv6(packet)) return 0;
  const FlowFields flow = is_ipv4(packet) ? ipv4_flow(packet) : ipv6_flow(packet);
  const auto protocol = static_cast<char>(flow.protocol);
  const uint64_t hash = add_to_hash(add_to_hash(0xcbf29ce484222325, flow.addresses), {&protocol, 1});
  const bool has_ports =
      std::ranges::count(kProtocolsWithPorts, flow.protocol) > 0 && flow.transport + 4 <= packet.size();
  return has_ports ? add_to_hash(hash, packet.substr(flow.transport, 4)) : hash;
}

uint8_t traffic_class_of(std::string_view packet) {
  if (is_ipv4(packet)) return byte_at(packet, 1);
  return is_ipv6(packet) ? static_cast<uint8_t>(word_at(packet, 0) >> 4) : 0;
}

void mark_congestion_experienced(std::string& packet) {
  if (is_ipv6(packet)) packet[1] = static_cast<char>(byte_at(packet, 1) | kEcnMask << 4);
  if (!is_ipv4(packet)) return;
  const uint32_t before = word_at(packet, 0);
  packet[1] = static_cast<char>(byte_at(packet, 1) | kEcnMask);
  // The incremental update of RFC 1624 leaves a damaged header's checksum wrong, as it should be.
  uint32_t sum = (~word_at(packet, 10) & 0xffff) + (~before & 0xffff) + word_at(packet, 0);
  while (sum > 0xffff) sum = (sum & 0xffff) + (sum >> 16);
  packet[10] = static_cast<char>(~sum >> 8);
  packet[11] = static_cast<char>(~sum);
}

}  // namespace linklab
