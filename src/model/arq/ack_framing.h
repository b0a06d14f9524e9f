#pragma once

#include <string>

#include "coding/frame_code.h"
#include "core/network/packet.h"
#include "scenario/spec/sender_spec.h"

namespace linklab {

// Gives ARQ's acknowledgements real bytes, and checks them on arrival with the sender's CRC.
class AckFraming {
 public:
  explicit AckFraming(const Arq& arq) : arq_(arq), code_(arq.ack_code) {}

  void build(Packet& ack, uint64_t frame_number) {
    payload_.assign(arq_.ack_payload_bytes, '\0');
    for (size_t i = 0; i < std::min(payload_.size(), sizeof frame_number); ++i)
      payload_[i] = static_cast<char>(frame_number >> 8 * i);
    ack.size = arq_.ack_size;
    ack.payload_bytes = arq_.ack_payload_bytes;
    ack.frame_bits = static_cast<uint32_t>(arq_.ack_code.frame_bits(arq_.ack_payload_bytes));
    if (arq_.ack_code.is_plain()) {
      ack.payload = payload_;
    } else {
      code_.encode(payload_, ack.payload);
    }
  }

  // Without a CRC, the check is taken to be perfect, as the textbook's ARQ formulas assume.
  bool passes_check(const Packet& ack) {
    return arq_.ack_code.is_plain() ? !ack.damaged : code_.decode(ack.payload, ack.payload_bytes, payload_);
  }

 private:
  const Arq& arq_;
  FrameCode code_;
  std::string payload_;
};

}  // namespace linklab
