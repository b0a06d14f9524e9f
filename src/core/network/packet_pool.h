#pragma once

#include "core/containers/arena.h"
#include "core/network/packet.h"

namespace linklab {

// Owns every packet of a run. It reuses them with their payload buffers, so a run in steady state allocates nothing.
class PacketPool {
 public:
  Packet& acquire() {
    Packet& packet = arena_.take();
    ++in_use_;
    static_cast<PacketHeader&>(packet) = blank_;
    packet.lateness = {};
    packet.payload.clear();
    packet.protocol.clear();
    return packet;
  }

  Packet& copy(const Packet& original) {
    Packet& packet = acquire();
    static_cast<PacketHeader&>(packet) = original;
    packet.lateness = original.lateness;
    packet.entered = original.entered;
    packet.payload = original.payload;
    packet.protocol = original.protocol;
    return packet;
  }

  void release(Packet& packet) {
    arena_.give_back(packet);
    --in_use_;
  }

  size_t in_use() const { return in_use_; }
  // It looks at every packet, so it is meant for tests.
  size_t count_data_packets() const {
    return arena_.count_taken([](const Packet& packet) { return packet.is_data(); });
  }

 private:
  // Copying this is quicker than the string instruction with which GCC would clear a header.
  PacketHeader blank_;
  Arena<Packet> arena_;
  size_t in_use_ = 0;
};

}  // namespace linklab
