#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>

#include "core/network/node.h"

namespace linklab {

namespace wire {
class Envelope;
}

// Writes packets into datagrams and reads them back. proto/wire.proto describes the format. It reuses its messages, so
// that it allocates nothing.
class EnvelopeCodec {
 public:
  explicit EnvelopeCodec(uint32_t run_id);
  EnvelopeCodec(const EnvelopeCodec&) = delete;
  EnvelopeCodec& operator=(const EnvelopeCodec&) = delete;
  ~EnvelopeCodec();

  // Writes at most kLargestDatagram bytes, and returns how many. A packet that has no payload yet is given filler
  // bytes.
  size_t encode(const Hop& hop, uint32_t serial, char* out);
  // Parses a datagram and returns its serial number, or nothing if the datagram does not belong to this run.
  std::optional<uint32_t> open(std::span<const char> datagram);
  // Fills in the packet from the datagram that was opened last, and returns the model time at which it was sent.
  Time read(Packet& packet);

 private:
  uint32_t run_id_;
  std::unique_ptr<wire::Envelope> outgoing_;
  std::unique_ptr<wire::Envelope> incoming_;
  std::string filler_;
};

}  // namespace linklab
