#pragma once

#include <netinet/in.h>
#include <sys/socket.h>

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

// Many datagrams to a system call. Asio has no calls for this, so these work on its sockets' descriptors.
namespace linklab {

// What each socket asks for, in bytes.
inline constexpr size_t kReceiveBuffer = 4 << 20;

// The kernel can take a run of datagrams of one size as one buffer (GSO), and hand them over as one (GRO).
struct Offload {
  bool works = false;
  // The shortest run that is sent so.
  size_t min_count = 0;
};

bool enable_offloads(int descriptor);
// Enables them, and tries them on a run that the socket sends to itself. Some sandboxes accept and ignore the options.
bool probe_offloads(int descriptor, const sockaddr_in& own_address);
// Returns the size that the kernel granted.
size_t set_receive_buffer(int descriptor, size_t bytes);
// Datagrams that the kernel has dropped at this socket.
uint32_t drops_at(int descriptor);

// Datagrams for one destination. With the offload, zeros may be added at their ends.
class SendBatch {
 public:
  SendBatch();

  // Room for one datagram of any size. `add` keeps that much of it.
  char* space() { return &buffer_[used_]; }
  void add(size_t size);
  // Whether no more should join, for a receive buffer of that size.
  bool is_full(size_t receive_buffer) const;

  // Sends and forgets the datagrams. What the kernel refuses is lost; if it refuses the offload, that is switched off.
  void send(int descriptor, const sockaddr_in& to, Offload& offload);

 private:
  struct Message {
    size_t first = 0;
    alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof(uint16_t))> control{};
  };

  void gather(std::span<const std::span<char>> run, size_t segment);
  size_t plan(size_t first, const sockaddr_in& to, Offload offload);

  std::vector<char> buffer_;
  size_t used_ = 0;
  std::vector<std::span<char>> datagrams_;
  std::vector<iovec> pieces_;
  std::vector<Message> messages_;
  std::vector<mmsghdr> headers_;
};

class ReceiveBatch {
 public:
  static constexpr size_t kSlots = 64;
  // The odd size keeps the slots from sharing cache sets.
  static constexpr size_t kSlotBytes = (1 << 16) + 576;
  using Buffer = std::array<char, kSlots * kSlotBytes>;

  ReceiveBatch();

  // The datagrams in up to that many waiting messages. They last until the next call.
  std::span<const std::span<const char>> receive(int descriptor, size_t max = kSlots);

 private:
  struct Slot {
    iovec data{};
    alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof(int))> control{};
  };

  std::unique_ptr<Buffer> buffer_;
  std::array<Slot, kSlots> slots_{};
  std::array<mmsghdr, kSlots> headers_{};
  std::vector<std::span<const char>> datagrams_;
};

}  // namespace linklab
