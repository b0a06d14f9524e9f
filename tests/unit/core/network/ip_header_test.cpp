#include "core/network/ip_header.h"
#include "support/support.h"

namespace linklab {
namespace {

// A UDP packet from 192.168.0.1 to 192.168.0.199, whose header checksum is 0xb861.
const std::string kUdpPacket(
    "\x45\x00\x00\x73\x00\x00\x40\x00\x40\x11\xb8\x61\xc0\xa8\x00\x01\xc0\xa8\x00\xc7"
    "\x00\x35\xe9\x7c\x00\x5f\x27\x9f",
    28);

std::string with_byte(std::string packet, size_t offset, int value) {
  packet[offset] = static_cast<char>(value);
  return packet;
}

TEST(IpHeader, AFlowIsItsAddressesProtocolAndPorts) {
  for (size_t offset = 1; offset < kUdpPacket.size(); ++offset) {
    const bool names_flow = offset == 7 || offset == 6 || offset == 9 || (offset >= 12 && offset < 24);
    EXPECT_EQ(flow_hash(with_byte(kUdpPacket, offset, kUdpPacket[offset] ^ 1)) != flow_hash(kUdpPacket), names_flow)
        << offset;
  }
}

TEST(IpHeader, MarkingKeepsTheDscpAndCorrectsTheChecksum) {
  std::string packet = kUdpPacket;
  mark_congestion_experienced(packet);
  EXPECT_EQ(packet, with_byte(with_byte(kUdpPacket, 1, 3), 11, 0x5e));
  std::string ipv6 = with_byte(with_byte(std::string(40, '\0'), 0, 0x6b), 1, 0xa7);
  EXPECT_EQ(traffic_class_of(ipv6), 0xba);
  mark_congestion_experienced(ipv6);
  EXPECT_EQ(ipv6.substr(0, 2), "\x6b\xb7");
}

TEST(IpHeader, MarkingNeverMovesAnyBytesToAnotherFlow) {
  Random random(1, "test", "ip");
  for (int round = 0; round < 5000; ++round) {
    std::string packet(1 + random.below(80), '\0');
    for (char& byte : packet) byte = static_cast<char>(random.below(2) == 0 ? 0 : random.bits());
    packet[0] = static_cast<char>(0x40 + random.below(0x30));
    const uint64_t flow = flow_hash(packet);
    mark_congestion_experienced(packet);
    EXPECT_EQ(flow_hash(packet), flow);
  }
}

}  // namespace
}  // namespace linklab
