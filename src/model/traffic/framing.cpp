#include "model/traffic/framing.h"

#include <algorithm>
#include <cstring>

namespace linklab {

Framing::Framing(const Context& context, const SenderSpec& sender)
    : sender_(sender), stream_(context.stream(sender.name, "payload")), code_(sender.code) {}

void Framing::write_payload(const Packet& packet) {
  Random random = stream_.branch(packet.sequence);
  payload_.resize(packet.payload_bytes);
  for (size_t at = 0; at < payload_.size(); at += sizeof(uint64_t)) {
    const uint64_t word = random.bits();
    std::memcpy(&payload_[at], &word, std::min(sizeof word, payload_.size() - at));
  }
}

void Framing::build(Packet& packet) {
  packet.payload_bytes = static_cast<uint16_t>(sender_.payload_bytes(packet.size));
  packet.frame_bits = static_cast<uint32_t>(sender_.code.frame_bits(packet.payload_bytes));
  packet.size += packet.check_bits();
  write_payload(packet);
  code_.encode(payload_, packet.payload);
}

bool Framing::check(Packet& packet, RunMeters& meters) {
  // A real program runs its own checks.
  const bool passes = sender_.is_real() || code_.decode(packet.payload, packet.payload_bytes, decoded_);
  bool corrupted = packet.damaged;
  if (packet.damaged && !sender_.is_real()) {
    // Two links may have flipped the same bit.
    write_payload(packet);
    code_.encode(payload_, frame_);
    corrupted = frame_ != packet.payload;
    packet.damaged = decoded_ != payload_;
  }
  meters.for_flows_of(packet, [&](FlowMeter& flow) {
    flow.sums.add(FlowSum::kFrames);
    if (corrupted) flow.sums.add(FlowSum::kCorrupted);
    if (corrupted && passes) flow.sums.add(packet.damaged ? FlowSum::kUndetected : FlowSum::kCorrected);
  });
  return passes;
}

}  // namespace linklab
