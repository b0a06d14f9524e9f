#include "net/transport/envelope.h"

#include <cmath>
#include <cstring>

#include "core/limits.h"
#include "core/random/random.h"
#include "wire.pb.h"

namespace linklab {
namespace {

// The length comes before the message, so that padding may follow the message.
using Length = uint16_t;

// Where each small field of a packet stands in the envelope's `flags`.
constexpr int kKindShift = 0;
constexpr int kChannelShift = 2;
constexpr int kEcnShift = 5;
constexpr int kDamagedShift = 7;
constexpr int kCopiesShift = 8;
constexpr int kReplyShift = 9;
// This bit is always set, so that the flags of all packets take the same number of bytes.
constexpr uint32_t kFixedWidth = 1U << 10;

uint32_t pack_flags(const PacketHeader& packet) {
  const auto field = [](auto value, int shift) { return static_cast<uint32_t>(value) << shift; };
  return field(packet.kind, kKindShift) | field(packet.channel, kChannelShift) | field(packet.ecn, kEcnShift) |
         field(packet.damaged, kDamagedShift) | field(packet.has_copies, kCopiesShift) |
         field(packet.is_reply, kReplyShift) | kFixedWidth;
}

void unpack_flags(uint32_t flags, PacketHeader& packet) {
  const auto field = [flags](int shift, int next_shift) { return flags % (1U << next_shift) >> shift; };
  packet.kind = static_cast<PacketKind>(field(kKindShift, kChannelShift));
  packet.channel = static_cast<ChannelState>(field(kChannelShift, kEcnShift));
  packet.ecn = static_cast<Ecn>(field(kEcnShift, kDamagedShift));
  packet.damaged = field(kDamagedShift, kCopiesShift) != 0;
  packet.has_copies = field(kCopiesShift, kReplyShift) != 0;
  packet.is_reply = field(kReplyShift, kReplyShift + 1) != 0;
}

}  // namespace

EnvelopeCodec::EnvelopeCodec(uint32_t run_id)
    : run_id_(run_id),
      outgoing_(std::make_unique<wire::Envelope>()),
      incoming_(std::make_unique<wire::Envelope>()),
      filler_(limits::kFrameBytes, '\0') {
  Random random(0, "", "filler");
  for (char& byte : filler_) byte = static_cast<char>(random.bits());
}

EnvelopeCodec::~EnvelopeCodec() = default;

size_t EnvelopeCodec::encode(const Hop& hop, uint32_t serial, char* out, std::optional<uint32_t> incarnation) {
  Packet& packet = *hop.packet;
  wire::Envelope& envelope = *outgoing_;
  envelope.Clear();
  envelope.set_run_id(run_id_);
  envelope.set_serial(serial);
  envelope.set_at(hop.at.count());
  envelope.set_born(packet.born.count());
  envelope.set_processing(packet.parts.processing.count());
  envelope.set_queueing(packet.parts.queueing.count());
  envelope.set_transmission(packet.parts.transmission.count());
  envelope.set_propagation(packet.parts.propagation.count());
  envelope.set_bits(packet.size.value);
  envelope.set_sequence(packet.sequence);
  envelope.set_sender(packet.sender);
  envelope.set_station(packet.station);
  envelope.set_route(packet.route);
  envelope.set_flags(pack_flags(packet));
  if (packet.frame_bits > 0) {
    envelope.set_frame_bits(packet.frame_bits);
    envelope.set_payload_bytes(packet.payload_bytes);
  }
  if (packet.channel != ChannelState::kNone) envelope.set_air_time(packet.service_time.count());
  if (!packet.protocol.empty()) envelope.mutable_protocol_header()->assign(packet.protocol.bytes());
  if (incarnation) {
    envelope.set_incarnation(*incarnation % kIncarnations);
    envelope.set_lateness(static_cast<uint32_t>(std::clamp<int64_t>(packet.lateness.count(), 0, UINT32_MAX)));
  }
  if (packet.payload.empty()) {
    const double length = std::min(std::ceil(in_bytes(packet.size)), static_cast<double>(limits::kFrameBytes));
    packet.payload.assign(filler_, 0, static_cast<size_t>(length));
  }
  envelope.mutable_payload()->swap(packet.payload);
  const auto size = static_cast<Length>(envelope.ByteSizeLong());
  std::memcpy(out, &size, sizeof size);
  auto* const body = reinterpret_cast<uint8_t*>(out + sizeof size);
  const uint8_t* const end = envelope.SerializeWithCachedSizesToArray(body);
  envelope.mutable_payload()->swap(packet.payload);
  return sizeof size + static_cast<size_t>(end - body);
}

std::optional<uint32_t> EnvelopeCodec::open(std::span<const char> datagram) {
  Length size = 0;
  if (datagram.size() < sizeof size) return std::nullopt;
  std::memcpy(&size, datagram.data(), sizeof size);
  const std::span<const char> rest = datagram.subspan(sizeof size);
  if (size > rest.size() || !incoming_->ParseFromArray(rest.data(), size) || incoming_->run_id() != run_id_)
    return std::nullopt;
  return incoming_->serial();
}

Time EnvelopeCodec::read(Packet& packet) {
  wire::Envelope& envelope = *incoming_;
  packet.born = Time(envelope.born());
  packet.parts = {Time(envelope.processing()), Time(envelope.queueing()), Time(envelope.transmission()),
                  Time(envelope.propagation())};
  packet.size = Bits(envelope.bits());
  packet.sequence = envelope.sequence();
  packet.sender = envelope.sender();
  packet.station = envelope.station();
  packet.route = envelope.route();
  packet.frame_bits = envelope.frame_bits();
  packet.payload_bytes = static_cast<uint16_t>(envelope.payload_bytes());
  unpack_flags(envelope.flags(), packet);
  packet.service_time = Time(envelope.air_time());
  packet.protocol.assign(envelope.protocol_header());
  packet.payload.swap(*envelope.mutable_payload());
  return Time(envelope.at());
}

std::string EnvelopeCodec::encode_probe() const {
  wire::Envelope envelope;
  envelope.set_run_id(run_id_);
  const auto size = static_cast<Length>(envelope.ByteSizeLong());
  return std::string(reinterpret_cast<const char*>(&size), sizeof size) + envelope.SerializeAsString();
}

bool EnvelopeCodec::is_probe() const { return !incoming_->has_at(); }
uint32_t EnvelopeCodec::incarnation() const { return incoming_->incarnation(); }
Time EnvelopeCodec::lateness() const { return Time(incoming_->lateness()); }

}  // namespace linklab
