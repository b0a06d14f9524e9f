#include "net/transport/envelope.h"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "core/limits.h"
#include "core/random/random.h"
#include "wire.pb.h"

namespace linklab {
namespace {

// It stands before the message, so that padding may follow.
using Length = uint16_t;

}  // namespace

EnvelopeCodec::EnvelopeCodec(uint64_t run)
    : run_(run),
      outgoing_(std::make_unique<wire::Envelope>()),
      incoming_(std::make_unique<wire::Envelope>()),
      filler_(limits::kFrameBytes, '\0') {
  Random random(0, "", "filler");
  for (char& byte : filler_) byte = static_cast<char>(random.bits());
}

EnvelopeCodec::~EnvelopeCodec() = default;

size_t EnvelopeCodec::encode(const Hop& hop, uint64_t serial, char* out) {
  Packet& packet = *hop.packet;
  wire::Envelope& envelope = *outgoing_;
  envelope.Clear();
  envelope.set_run(run_);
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
  envelope.set_kind(static_cast<uint32_t>(packet.kind));

  if (packet.frame_bits > 0) {
    envelope.set_frame_bits(packet.frame_bits);
    envelope.set_payload_bytes(packet.payload_bytes);
    envelope.set_damaged(packet.damaged);
  }
  if (packet.has_copies) envelope.set_has_copies(true);
  if (packet.kind != PacketKind::kData || packet.errand != Errand::kNone) envelope.set_number(packet.number);
  if (packet.errand != Errand::kNone) {
    envelope.set_errand(static_cast<uint32_t>(packet.errand));
    envelope.set_party(packet.party);
    if (packet.view != 0) envelope.set_view(packet.view);
    envelope.set_epoch(packet.epoch);
  }

  if (packet.payload.empty()) {
    const double length = std::min(std::ceil(in_bytes(packet.size)), static_cast<double>(limits::kFrameBytes));
    packet.payload.assign(filler_, 0, static_cast<size_t>(length));
  }
  envelope.mutable_payload()->swap(packet.payload);
  const auto size = static_cast<Length>(envelope.ByteSizeLong());
  std::memcpy(out, &size, sizeof size);
  envelope.SerializeWithCachedSizesToArray(reinterpret_cast<uint8_t*>(out + sizeof size));
  envelope.mutable_payload()->swap(packet.payload);
  return sizeof size + size;
}

std::optional<uint64_t> EnvelopeCodec::open(std::span<const char> datagram) {
  Length size = 0;
  if (datagram.size() < sizeof size) return std::nullopt;
  std::memcpy(&size, datagram.data(), sizeof size);
  const std::span<const char> rest = datagram.subspan(sizeof size);
  if (size > rest.size() || !incoming_->ParseFromArray(rest.data(), size) || incoming_->run() != run_)
    return std::nullopt;
  return incoming_->serial();
}

Time EnvelopeCodec::read(Packet& packet) {
  wire::Envelope& envelope = *incoming_;
  static_cast<PacketHeader&>(packet) = {.born = Time(envelope.born()),
                                        .parts = {Time(envelope.processing()), Time(envelope.queueing()),
                                                  Time(envelope.transmission()), Time(envelope.propagation())},
                                        .size = Bits(envelope.bits()),
                                        .sequence = envelope.sequence(),
                                        .sender = envelope.sender(),
                                        .station = envelope.station(),
                                        .route = envelope.route(),
                                        .frame_bits = envelope.frame_bits(),
                                        .payload_bytes = static_cast<uint16_t>(envelope.payload_bytes()),
                                        .kind = static_cast<PacketKind>(envelope.kind()),
                                        .damaged = envelope.damaged(),
                                        .has_copies = envelope.has_copies(),
                                        .errand = static_cast<Errand>(envelope.errand()),
                                        .party = static_cast<uint8_t>(envelope.party()),
                                        .view = static_cast<uint16_t>(envelope.view()),
                                        .number = envelope.number(),
                                        .epoch = envelope.epoch()};
  packet.payload.swap(*envelope.mutable_payload());
  return Time(envelope.at());
}

}  // namespace linklab
