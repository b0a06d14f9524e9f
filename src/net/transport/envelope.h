#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>

#include "core/network/node.h"

namespace linklab {

namespace wire {
class Envelope;
}

inline constexpr size_t kLargestDatagram = 65507;

// Writes packets into datagrams and reads them back, reusing one message so that it allocates nothing.
class EnvelopeCodec {
 public:
  explicit EnvelopeCodec(uint64_t run);
  EnvelopeCodec(const EnvelopeCodec&) = delete;
  EnvelopeCodec& operator=(const EnvelopeCodec&) = delete;
  ~EnvelopeCodec();

  // Writes at most kLargestDatagram bytes and returns their number. A packet that has no bytes yet is given them.
  size_t encode(const Hop& hop, uint64_t serial, char* out);

  // The datagram's serial number, or none if it is a stranger's.
  std::optional<uint64_t> open(std::span<const char> datagram);
  // Fills the packet from the datagram last opened, and returns its model time.
  Time read(Packet& packet);

 private:
  uint64_t run_;
  std::unique_ptr<wire::Envelope> outgoing_;
  std::unique_ptr<wire::Envelope> incoming_;
  std::string filler_;
};

}  // namespace linklab
