#pragma once

#include <netinet/in.h>
#include <sys/socket.h>

#include <array>
#include <memory>
#include <span>
#include <vector>

#include "core/units.h"
#include "net/io/endpoint.h"

namespace linklab {

inline constexpr size_t kLargestDatagram = 65507;
// The size of receive buffer that each socket asks for, in bytes.
inline constexpr size_t kReceiveBuffer = 4 << 20;

// Everything that linklab needs from UDP sockets and Asio lacks: many datagrams per system call (sendmmsg and
// recvmmsg), segmentation offload (GSO and GRO), and ancillary data. It works on the descriptors of the EventLoop's
// sockets. One object holds the buffers, and can serve any number of sockets.
class DatagramIo {
 public:
  // The largest numbers of messages in one call.
  static constexpr size_t kMaxReceived = 64;
  static constexpr size_t kMaxSent = 256;

  // With GSO, the kernel takes a run of datagrams of one size as one buffer. With GRO, it hands them over as one.
  struct Offload {
    bool works = false;
    // Shorter runs are sent as single datagrams.
    size_t min_run = 0;
  };

  // The local address to which a datagram was sent. A reply must leave from it.
  struct LocalAddress {
    sa_family_t family = AF_UNSPEC;
    in_addr v4{};
    in6_addr v6{};
  };

  // Apart from the sender, these are filled in only for a socket that `enable_metadata` has prepared.
  struct Metadata {
    Endpoint from;
    // When the kernel received the datagram, on the calendar clock. It is zero if the kernel did not say.
    Time calendar_time{};
    LocalAddress to;
    // The DSCP and ECN bits of the IP header.
    uint8_t traffic_class = 0;
  };

  struct Incoming {
    std::span<const char> bytes;
    const Metadata* metadata = nullptr;
  };

  struct Outgoing {
    std::span<const char> bytes;
    // Both may be null on a connected socket. Without `from`, the kernel chooses the source address.
    const Endpoint* to = nullptr;
    const LocalAddress* from = nullptr;
    uint8_t traffic_class = 0;
  };

  DatagramIo();

  // Returns the size that the kernel granted.
  static size_t set_receive_buffer(int socket, size_t bytes);
  static void set_send_buffer(int socket, size_t bytes);
  // The number of datagrams that the kernel has dropped because the socket's buffer was full.
  static uint32_t count_drops(int socket);
  static void enable_metadata(int socket, const Endpoint& local_address);
  // Makes the kernel keep the ICMP errors that the socket's datagrams cause. They must then be taken with the next
  // call, which returns how many said that a port or host cannot be reached.
  static void keep_errors(int socket);
  static uint64_t take_unreachable_errors(int socket);
  static bool enable_offloads(int socket);
  // Enables the offloads, and tries them on a run that the socket sends to itself. Some sandboxes accept the socket
  // options and then ignore them.
  bool probe_offloads(int socket, const Endpoint& own_address);

  // Sends up to kMaxSent datagrams. Returns how many the kernel took before it refused one.
  size_t send(int socket, std::span<const Outgoing> datagrams);
  // The same, for datagrams that all have one destination and may be padded with zeros to make a run of one size.
  // If the kernel refuses the offload, it is switched off and the datagrams are sent singly.
  size_t send(int socket, std::span<const Outgoing> datagrams, Offload& offload);

  // Both return what is waiting, without blocking. The result is valid until the next such call.
  std::span<const Incoming> receive(int socket, size_t max_messages = kMaxReceived);
  // It is a little quicker, but gives no metadata and does not split an offloaded run.
  std::span<const Incoming> receive_one(int socket);

 private:
  // The odd size keeps the buffers from sharing cache sets.
  static constexpr size_t kBufferBytes = (1 << 16) + 576;
  using Buffers = std::array<char, kMaxReceived * kBufferBytes>;

  struct Control {
    alignas(cmsghdr) std::array<char, 128> bytes{};
  };

  struct ReceiveSlot {
    iovec data{};
    Control control;
    Metadata metadata;
  };

  struct SendSlot {
    size_t datagrams = 0;
    Control control;
  };

  size_t plan_messages(std::span<const Outgoing> datagrams, Offload offload);
  void gather(std::span<const Outgoing> run, size_t segment_size);
  void reset_receive_slot(size_t index);

  // The buffers are left unwritten, so that only the pages in use take memory.
  std::unique_ptr<Buffers> buffers_ = std::make_unique_for_overwrite<Buffers>();
  std::vector<ReceiveSlot> receive_slots_{kMaxReceived};
  std::vector<mmsghdr> receive_headers_{kMaxReceived};
  std::vector<Incoming> incoming_;
  std::vector<SendSlot> send_slots_{kMaxSent};
  std::vector<mmsghdr> send_headers_{kMaxSent};
  std::vector<iovec> pieces_;
};

}  // namespace linklab
