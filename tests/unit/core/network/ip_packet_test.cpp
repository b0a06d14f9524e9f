#include "core/network/ip_packet.h"
#include "core/network/ip_header.h"
#include "support/support.h"

namespace linklab {
namespace {

std::string noise_of(Random& random, size_t size) {
  std::string text(size, '\0');
  for (char& byte : text) byte = static_cast<char>(random.below(256));
  return text;
}

// RFC 1071: a header with a right checksum sums to all ones.
bool sums_to_ones(std::string_view bytes) {
  uint32_t sum = 0;
  for (size_t i = 0; i < bytes.size(); ++i) sum += static_cast<uint8_t>(bytes[i]) * (i % 2 == 0 ? 256U : 1U);
  return sum % 0xffff == 0;
}

TEST(IpPacket, HasTheChecksumOfTheExampleInRfc1071) {
  EXPECT_EQ(internet_checksum({big_endian(0x0001'f203'f4f5'f6f7, 8)}), 0xffff - 0xddf2);
}

TEST(IpPacket, KeepsItsBytesAndRightChecksumsThroughRoutersAndFragmentation) {
  Random random(1, "test", "ip");
  for (int trial = 0; trial < 200; ++trial) {
    const std::string payload = noise_of(random, 600 + random.below(4000));
    std::string packet = make_ip_packet(noise_of(random, 4), noise_of(random, 4), kUdpProtocol, payload);
    const size_t hops = random.below(60);
    const size_t ttl = parse_ip(packet)->ttl;
    lower_ttl(packet, hops);
    const size_t mtu = 576 + random.below(1000);
    std::string joined;
    for (const std::string& fragment : fragment_ipv4(packet, mtu)) {
      EXPECT_LE(fragment.size(), mtu);
      EXPECT_EQ(ip_word(fragment, 2), fragment.size());
      EXPECT_TRUE(sums_to_ones(fragment.substr(0, 20)));
      EXPECT_EQ(parse_ip(fragment)->ttl, ttl - hops);
      EXPECT_EQ((ip_word(fragment, 6) & 0x1fffU) * 8, joined.size());
      joined += fragment.substr(20);
      EXPECT_EQ((ip_word(fragment, 6) & 0x2000) == 0, joined.size() == payload.size());
    }
    EXPECT_EQ(joined, payload);
  }
}

TEST(IpPacket, GetsOneIcmpErrorButNoneForThatError) {
  Random random(2, "test", "ip");
  for (const size_t width : {4, 16}) {
    const std::string router = noise_of(random, width);
    const std::string packet =
        make_ip_packet(noise_of(random, width), noise_of(random, width), kUdpProtocol, noise_of(random, 1400));
    const std::string error = make_icmp_error(IcmpError::kTimeExceeded, router, packet).value_or("");
    ASSERT_EQ(error.size(), width == 4 ? 576U : 1280U);
    EXPECT_EQ(parse_ip(error)->destination, parse_ip(packet)->source);
    EXPECT_FALSE(make_icmp_error(IcmpError::kTimeExceeded, router, error));
  }
}

// A link may have damaged any bit. The sanitizers watch these calls for reads beyond the packet.
TEST(IpPacket, OfAnyBytesIsParsedWithinItsBounds) {
  Random random(3, "test", "ip");
  for (int trial = 0; trial < 5000; ++trial) {
    std::string packet = noise_of(random, 10 + random.below(90));
    packet[0] = static_cast<char>((trial % 2 == 0 ? 0x40 : 0x60) | (packet[0] & 15));
    packet[6] = packet[9] = "\x06\x01\x3a\x2c\x00"[random.below(5)];
    if (trial % 4 == 0) packet[6] = packet[7] = 0;
    EXPECT_EQ(parse_ip(packet).has_value(), packet.size() >= (trial % 2 == 0 ? 20U : 40U));
    EXPECT_FALSE(describe_flow(packet).empty());
    make_echo_reply(packet);
    make_icmp_error(IcmpError::kTooBig, std::string(trial % 2 == 0 ? 4 : 16, 'a'), packet);
    lower_ttl(packet, 1);
    if (const std::optional<TcpFields> tcp = parse_tcp(packet))
      rewrite_tcp(packet.data(), packet.size(), tcp->endpoints);
  }
}

}  // namespace
}  // namespace linklab
