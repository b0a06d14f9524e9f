#pragma once

#include <sys/socket.h>

#include <array>
#include <memory>
#include <span>

#include "net/clock/wall_clock.h"
#include "net/io/batch_io.h"
#include "net/io/endpoint.h"

namespace linklab {

// An ancillary message that makes a reply leave from the address to which its request was sent.
struct ReplySource {
  alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof(in6_pktinfo))> control{};
  size_t length = 0;
};

// Reads datagrams together with where they came from and when the kernel got them.
class StampedBatch {
 public:
  static constexpr size_t kSlots = ReceiveBatch::kSlots;

  struct Datagram {
    std::span<const char> bytes;
    Time at{};
    Endpoint from;
    ReplySource source;
  };

  // Asks the kernel for timestamps and, on a socket bound to all addresses, for each datagram's destination.
  static void prepare(int descriptor, const Endpoint& bound);

  // They last until the next call.
  std::span<const Datagram> receive(int descriptor, const WallClock& clock);

 private:
  static constexpr size_t kSlotBytes = ReceiveBatch::kSlotBytes;
  using Buffer = ReceiveBatch::Buffer;
  struct Slot {
    iovec data{};
    alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof(timespec)) + CMSG_SPACE(sizeof(in6_pktinfo))> control{};
  };

  Time compare_clocks(const WallClock& clock);

  std::unique_ptr<Buffer> buffer_ = std::make_unique_for_overwrite<Buffer>();
  std::array<Slot, kSlots> slots_{};
  std::array<mmsghdr, kSlots> headers_{};
  std::array<Datagram, kSlots> datagrams_{};
  size_t used_ = kSlots;
  // Timestamps are of the calendar clock, which may be set. This is that clock less the run's.
  Time offset_{};
};

}  // namespace linklab
