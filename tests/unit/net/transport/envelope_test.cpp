#include "net/transport/envelope.h"
#include "core/limits.h"
#include "model/arq/arq_header.h"
#include "model/replication/headers.h"
#include "net/io/datagram_io.h"
#include "support/support.h"

namespace linklab {
namespace {

std::string encode_envelope(uint32_t run_id, Packet& packet) {
  std::string datagram(2 * kLargestDatagram, '\0');
  datagram.resize(EnvelopeCodec(run_id).encode({Time(77), &packet, 0, 1}, 5, datagram.data()));
  return datagram;
}

auto carried_fields(const Packet& packet) {
  return std::tuple(packet.born, packet.parts.processing, packet.parts.queueing, packet.parts.transmission,
                    packet.parts.propagation, packet.size, packet.sequence, packet.sender, packet.station, packet.route,
                    packet.frame_bits, packet.payload_bytes, packet.kind, packet.channel, packet.ecn, packet.damaged,
                    packet.has_copies, packet.service_time, packet.protocol.bytes(), packet.payload);
}

TEST(Envelopes, CarryEveryFieldAndThePayload) {
  Random random(1, "test", "envelopes");
  EnvelopeCodec codec(9);
  const auto any_time = [&] { return Time(random.bits() / 4); };
  Packet read;
  for (int i = 0; i < 100; ++i) {
    Packet sent;
    static_cast<PacketHeader&>(sent) = {any_time(),
                                        {any_time(), any_time(), any_time(), any_time()},
                                        bytes(3000 * random.uniform()),
                                        random.bits(),
                                        random.below(10'000),
                                        random.below(1'000'000),
                                        random.below(1'000'000),
                                        1 + random.below(500'000),
                                        static_cast<uint16_t>(random.bits()),
                                        static_cast<PacketKind>(random.below(3)),
                                        static_cast<ChannelState>(random.below(5)),
                                        static_cast<Ecn>(random.below(3)),
                                        random.chance(0.5),
                                        random.chance(0.5)};
    if (sent.channel != ChannelState::kNone) sent.service_time = any_time();
    if (random.chance(0.5)) sent.protocol.set(ArqHeader{random.bits()});
    ASSERT_EQ(codec.open(encode_envelope(9, sent)), 5U);
    EXPECT_EQ(codec.read(read), Time(77));
    EXPECT_TRUE(carried_fields(read) == carried_fields(sent)) << i;
    EXPECT_EQ(read.payload.size(), std::ceil(in_bytes(sent.size)));
  }
}

TEST(Envelopes, WithEveryFieldAtItsLongestStillFitADatagram) {
  Packet packet;
  packet.size = bytes(1e6);
  packet.sender = limits::kNodes;
  packet.frame_bits = 8 * limits::kFrameBytes;
  packet.payload_bytes = limits::kFrameBytes;
  packet.channel = ChannelState::kAttempt;
  static_assert(sizeof(PrimaryBackupHeader) == ProtocolHeader::kMaxBytes);
  packet.protocol.set(PrimaryBackupHeader());
  EXPECT_LE(encode_envelope(UINT32_MAX, packet).size(), kLargestDatagram);
  EXPECT_EQ(packet.payload.size(), limits::kFrameBytes);
}

TEST(Envelopes, OfAnotherRunAreNotOpened) {
  Packet packet;
  EXPECT_EQ(EnvelopeCodec(9).open(encode_envelope(10, packet)), std::nullopt);
}

TEST(ProtocolHeaders, CanBeReadOnlyAsTheTypeThatWasSet) {
  ProtocolHeader header;
  EXPECT_THROW(header.get<ArqHeader>(), std::logic_error);
  header.set(ArqHeader{42});
  EXPECT_EQ(header.get<ArqHeader>().frame_number, 42U);
  EXPECT_THROW(header.get<DeliveryHeader>(), std::logic_error);
}

}  // namespace
}  // namespace linklab
