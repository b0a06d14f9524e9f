#include "net/io/datagram_io.h"

#include <linux/sock_diag.h>
#include <netinet/udp.h>
#include <poll.h>

#include <linux/errqueue.h>
#include <algorithm>
#include <cerrno>
#include <cstring>

namespace linklab {
namespace {

// Older kernels refuse a run of 64.
constexpr size_t kMaxSegments = 63;
// Copying this much padding for each datagram of a run still costs far less than sending it singly.
constexpr size_t kMaxMeanPadding = 1024;
constexpr std::array<char, kLargestDatagram> kZeros{};

struct Run {
  size_t count = 0;
  size_t segment_size = 0;
};

Run longest_run(std::span<const DatagramIo::Outgoing> datagrams) {
  Run run;
  size_t bytes = 0;
  for (const auto& datagram : datagrams.first(std::min(kMaxSegments, datagrams.size()))) {
    const Run longer{run.count + 1, std::max(run.segment_size, datagram.bytes.size())};
    bytes += datagram.bytes.size();
    if (longer.count * longer.segment_size > std::min(kLargestDatagram, bytes + longer.count * kMaxMeanPadding)) break;
    run = longer;
  }
  return run;
}

bool set_option(int socket, int level, int name, int value) {
  return setsockopt(socket, level, name, &value, sizeof value) == 0;
}

// The header's `msg_control` must point to a buffer with room for it.
template <class Data>
void append_control(msghdr& header, int level, int type, const Data& data) {
  auto* control = reinterpret_cast<cmsghdr*>(static_cast<char*>(header.msg_control) + header.msg_controllen);
  control->cmsg_level = level;
  control->cmsg_type = type;
  control->cmsg_len = CMSG_LEN(sizeof data);
  std::memcpy(CMSG_DATA(control), &data, sizeof data);
  header.msg_controllen += CMSG_SPACE(sizeof data);
}

void append_source(msghdr& header, const DatagramIo::LocalAddress& from) {
  if (from.family == AF_INET) append_control(header, SOL_IP, IP_PKTINFO, in_pktinfo{.ipi_spec_dst = from.v4});
  if (from.family == AF_INET6) append_control(header, SOL_IPV6, IPV6_PKTINFO, in6_pktinfo{from.v6, 0});
}

// Each IP version ignores the other's option, and an IPv6 socket may send either.
void append_traffic_class(msghdr& header, int traffic_class) {
  append_control(header, SOL_IP, IP_TOS, traffic_class);
  append_control(header, SOL_IPV6, IPV6_TCLASS, traffic_class);
}

template <class Data>
Data data_of(const cmsghdr& control) {
  Data data{};
  std::memcpy(&data, CMSG_DATA(&control), sizeof data);
  return data;
}

// Returns the segment size if the message is an offloaded run, and otherwise zero.
size_t read_controls(msghdr& header, DatagramIo::Metadata& metadata) {
  size_t segment_size = 0;
  metadata.from.length = header.msg_namelen;
  for (cmsghdr* control = CMSG_FIRSTHDR(&header); control != nullptr; control = CMSG_NXTHDR(&header, control)) {
    const auto is = [&](int level, int type) { return control->cmsg_level == level && control->cmsg_type == type; };
    if (is(SOL_UDP, UDP_GRO)) {
      segment_size = data_of<int>(*control);
    } else if (is(SOL_SOCKET, SCM_TIMESTAMPNS)) {
      const auto stamp = data_of<timespec>(*control);
      metadata.calendar_time = std::chrono::seconds(stamp.tv_sec) + Time(stamp.tv_nsec);
    } else if (is(SOL_IP, IP_TOS)) {
      metadata.traffic_class = data_of<uint8_t>(*control);
    } else if (is(SOL_IPV6, IPV6_TCLASS)) {
      metadata.traffic_class = static_cast<uint8_t>(data_of<int>(*control));
    } else if (is(SOL_IP, IP_PKTINFO)) {
      metadata.to = {.family = AF_INET, .v4 = data_of<in_pktinfo>(*control).ipi_spec_dst};
    } else if (is(SOL_IPV6, IPV6_PKTINFO)) {
      metadata.to = {.family = AF_INET6, .v6 = data_of<in6_pktinfo>(*control).ipi6_addr};
    }
  }
  return segment_size;
}

}  // namespace

DatagramIo::DatagramIo() {
  // The messages point into this vector, so it must never grow.
  pieces_.reserve(2 * kMaxSent);
  for (size_t i = 0; i < kMaxReceived; ++i) {
    // Touching each buffer's first page now keeps a page fault from making a packet late.
    (*buffers_)[i * kBufferBytes] = 0;
    reset_receive_slot(i);
  }
}

size_t DatagramIo::set_receive_buffer(int socket, size_t bytes) {
  auto size = static_cast<int>(bytes);
  // SO_RCVBUFFORCE ignores the system's limit, but needs root.
  if (!set_option(socket, SOL_SOCKET, SO_RCVBUFFORCE, size)) set_option(socket, SOL_SOCKET, SO_RCVBUF, size);
  socklen_t length = sizeof size;
  getsockopt(socket, SOL_SOCKET, SO_RCVBUF, &size, &length);
  return size;
}

void DatagramIo::set_send_buffer(int socket, size_t bytes) {
  set_option(socket, SOL_SOCKET, SO_SNDBUF, static_cast<int>(bytes));
}

uint32_t DatagramIo::count_drops(int socket) {
  std::array<uint32_t, SK_MEMINFO_VARS> counters{};
  socklen_t length = sizeof counters;
  getsockopt(socket, SOL_SOCKET, SO_MEMINFO, counters.data(), &length);
  return counters[SK_MEMINFO_DROPS];
}

void DatagramIo::enable_metadata(int socket, const Endpoint& local_address) {
  set_option(socket, SOL_SOCKET, SO_TIMESTAMPNS, 1);
  set_option(socket, SOL_IP, IP_RECVTOS, 1);
  set_option(socket, SOL_IPV6, IPV6_RECVTCLASS, 1);
  if (!local_address.is_any()) return;
  const bool is_v6 = local_address.storage.sin6_family == AF_INET6;
  set_option(socket, is_v6 ? SOL_IPV6 : SOL_IP, is_v6 ? IPV6_RECVPKTINFO : IP_PKTINFO, 1);
}

void DatagramIo::keep_errors(int socket) {
  set_option(socket, SOL_IP, IP_RECVERR, 1);
  set_option(socket, SOL_IPV6, IPV6_RECVERR, 1);
}

uint64_t DatagramIo::take_unreachable_errors(int socket) {
  for (uint64_t count = 0;;) {
    alignas(cmsghdr) std::array<char, 512> buffer{};
    msghdr header{.msg_control = buffer.data(), .msg_controllen = buffer.size()};
    if (recvmsg(socket, &header, MSG_ERRQUEUE | MSG_DONTWAIT) < 0) return count;
    for (cmsghdr* control = CMSG_FIRSTHDR(&header); control != nullptr; control = CMSG_NXTHDR(&header, control)) {
      const bool is_error = (control->cmsg_level == SOL_IP && control->cmsg_type == IP_RECVERR) ||
                            (control->cmsg_level == SOL_IPV6 && control->cmsg_type == IPV6_RECVERR);
      const uint32_t error = is_error ? data_of<sock_extended_err>(*control).ee_errno : 0;
      if (error == ECONNREFUSED || error == EHOSTUNREACH || error == ENETUNREACH) ++count;
    }
  }
}

// A segment size of zero changes nothing. It only shows whether the kernel knows the option.
bool DatagramIo::enable_offloads(int socket) {
  return set_option(socket, SOL_UDP, UDP_SEGMENT, 0) && set_option(socket, SOL_UDP, UDP_GRO, 1);
}

bool DatagramIo::probe_offloads(int socket, const Endpoint& own_address) {
  constexpr size_t kSize = 8;
  if (!enable_offloads(socket)) return false;
  const Outgoing datagram{std::span(kZeros).first(kSize), &own_address};
  const std::array run = {datagram, datagram};
  Offload offload{true, run.size()};
  send(socket, run, offload);
  pollfd waiting{socket, POLLIN, 0};
  ::poll(&waiting, 1, 100);
  const auto received = receive(socket);
  return offload.works && received.size() == run.size() && received.front().bytes.size() == kSize;
}

// Datagrams that lie next to each other in memory, and need no padding, share one piece.
void DatagramIo::gather(std::span<const Outgoing> run, size_t segment_size) {
  const char* end_of_piece = nullptr;
  for (const Outgoing& datagram : run) {
    const std::span<const char> bytes = datagram.bytes;
    if (end_of_piece != nullptr && bytes.data() == end_of_piece) {
      pieces_.back().iov_len += bytes.size();
    } else {
      pieces_.push_back({const_cast<char*>(bytes.data()), bytes.size()});
    }
    end_of_piece = bytes.data() + bytes.size();
    if (bytes.size() >= segment_size) continue;
    pieces_.push_back({const_cast<char*>(kZeros.data()), segment_size - bytes.size()});
    end_of_piece = nullptr;
  }
}

size_t DatagramIo::plan_messages(std::span<const Outgoing> datagrams, Offload offload) {
  size_t count = 0;
  pieces_.clear();
  for (; !datagrams.empty(); ++count) {
    Run run = offload.works ? longest_run(datagrams) : Run();
    if (run.count < 2 || run.count < offload.min_run) run = {1, 0};
    const size_t first_piece = pieces_.size();
    gather(datagrams.first(run.count), run.segment_size);

    SendSlot& slot = send_slots_[count];
    slot.datagrams = run.count;
    msghdr& header = send_headers_[count].msg_hdr;
    header = {.msg_iov = &pieces_[first_piece],
              .msg_iovlen = pieces_.size() - first_piece,
              .msg_control = slot.control.bytes.data()};
    const Outgoing& first = datagrams.front();
    if (first.to != nullptr) {
      header.msg_name = const_cast<sockaddr*>(first.to->get());
      header.msg_namelen = first.to->length;
    }
    if (first.from != nullptr) append_source(header, *first.from);
    if (first.traffic_class != 0) append_traffic_class(header, first.traffic_class);
    if (run.count > 1) append_control(header, SOL_UDP, UDP_SEGMENT, static_cast<uint16_t>(run.segment_size));
    datagrams = datagrams.subspan(run.count);
  }
  return count;
}

size_t DatagramIo::send(int socket, std::span<const Outgoing> datagrams) {
  Offload none;
  return send(socket, datagrams, none);
}

size_t DatagramIo::send(int socket, std::span<const Outgoing> datagrams, Offload& offload) {
  // The plain call takes a tenth less time for one datagram, and at low rates that time is the whole emulation error.
  if (const Outgoing& only = datagrams.front();
      datagrams.size() == 1 && only.to != nullptr && only.from == nullptr && only.traffic_class == 0)
    return sendto(socket, only.bytes.data(), only.bytes.size(), 0, only.to->get(), only.to->length) >= 0 ? 1 : 0;

  datagrams = datagrams.first(std::min(datagrams.size(), kMaxSent));
  size_t sent = 0;
  size_t count = plan_messages(datagrams, offload);
  for (size_t next = 0; next < count;) {
    const int messages = sendmmsg(socket, &send_headers_[next], static_cast<unsigned>(count - next), 0);
    for (int i = 0; i < messages; ++i) sent += send_slots_[next++].datagrams;
    if (messages > 0 || errno == EINTR) continue;
    if (send_slots_[next].datagrams == 1) break;
    offload.works = false;
    count = plan_messages(datagrams.subspan(sent), offload);
    next = 0;
  }
  return sent;
}

void DatagramIo::reset_receive_slot(size_t index) {
  ReceiveSlot& slot = receive_slots_[index];
  slot.data = {&(*buffers_)[index * kBufferBytes], kBufferBytes};
  receive_headers_[index].msg_hdr = {slot.metadata.from.get(),  sizeof(sockaddr_in6),      &slot.data, 1,
                                     slot.control.bytes.data(), slot.control.bytes.size(), 0};
}

std::span<const DatagramIo::Incoming> DatagramIo::receive(int socket, size_t max_messages) {
  incoming_.clear();
  const auto wanted = static_cast<unsigned>(std::min(max_messages, kMaxReceived));
  const int count = recvmmsg(socket, receive_headers_.data(), wanted, MSG_DONTWAIT, nullptr);
  for (int i = 0; i < count; ++i) {
    Metadata& metadata = receive_slots_[i].metadata;
    metadata.calendar_time = {};
    metadata.to = {};
    metadata.traffic_class = 0;
    const size_t segment_size = read_controls(receive_headers_[i].msg_hdr, metadata);
    std::span<const char> rest(static_cast<const char*>(receive_slots_[i].data.iov_base), receive_headers_[i].msg_len);
    for (; segment_size > 0 && rest.size() > segment_size; rest = rest.subspan(segment_size))
      incoming_.push_back({rest.first(segment_size), &metadata});
    incoming_.push_back({rest, &metadata});
    reset_receive_slot(i);
  }
  return incoming_;
}

std::span<const DatagramIo::Incoming> DatagramIo::receive_one(int socket) {
  incoming_.clear();
  const ssize_t size = recv(socket, buffers_->data(), kBufferBytes, MSG_DONTWAIT);
  if (size >= 0) incoming_.push_back({{buffers_->data(), static_cast<size_t>(size)}});
  return incoming_;
}

}  // namespace linklab
