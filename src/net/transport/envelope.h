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
  // Incarnations wrap around at this number.
  static constexpr uint32_t kIncarnations = 1U << 14;

  explicit EnvelopeCodec(uint32_t run_id);
  EnvelopeCodec(const EnvelopeCodec&) = delete;
  EnvelopeCodec& operator=(const EnvelopeCodec&) = delete;
  ~EnvelopeCodec();

  // Writes at most kLargestDatagram bytes, and returns how many. A packet that has no payload yet is given filler
  // bytes.
  // Only a datagram for another process has an incarnation.
  size_t encode(const Hop& hop, uint32_t serial, char* out, std::optional<uint32_t> incarnation = std::nullopt);
  // A datagram without a packet, which tests whether a path is open.
  std::string encode_probe() const;
  // Parses a datagram and returns its serial number, or nothing if the datagram does not belong to this run.
  std::optional<uint32_t> open(std::span<const char> datagram);
  // Fills in the packet from the datagram that was opened last, and returns the model time at which it was sent.
  Time read(Packet& packet);
  // More fields of the datagram that was opened last.
  bool is_probe() const;
  uint32_t incarnation() const;
  Time lateness() const;

 private:
  uint32_t run_id_;
  std::unique_ptr<wire::Envelope> outgoing_;
  std::unique_ptr<wire::Envelope> incoming_;
  std::string filler_;
};

}  // namespace linklab
