#include "net/io/batch_io.h"

#include <linux/sock_diag.h>
#include <netinet/udp.h>
#include <poll.h>

#include <algorithm>
#include <cerrno>
#include <cstring>

#include "net/transport/envelope.h"

namespace linklab {
namespace {

constexpr size_t kMaxDatagrams = 256;
constexpr size_t kMaxBytes = 256 << 10;
constexpr size_t kMaxSegments = 64;
// A run needs datagrams of one size. Copying this much padding for each still costs far less than sending it singly.
constexpr size_t kMeanPadding = 1024;
constexpr std::array<char, kLargestDatagram> kZeros{};

struct Run {
  size_t count = 0;
  size_t segment = 0;
};

Run longest_run(std::span<const std::span<char>> datagrams) {
  Run run;
  size_t bytes = 0;
  for (const auto datagram : datagrams.first(std::min(kMaxSegments, datagrams.size()))) {
    const Run longer{run.count + 1, std::max(run.segment, datagram.size())};
    bytes += datagram.size();
    if (longer.count * longer.segment > std::min(kLargestDatagram, bytes + longer.count * kMeanPadding)) break;
    run = longer;
  }
  return run;
}

}  // namespace

bool enable_offloads(int descriptor) {
  const int on = 1;
  const int no_fixed_size = 0;
  return setsockopt(descriptor, SOL_UDP, UDP_SEGMENT, &no_fixed_size, sizeof no_fixed_size) == 0 &&
         setsockopt(descriptor, SOL_UDP, UDP_GRO, &on, sizeof on) == 0;
}

bool probe_offloads(int descriptor, const sockaddr_in& own_address) {
  constexpr size_t kCount = 2;
  constexpr size_t kSize = 8;
  if (!enable_offloads(descriptor)) return false;
  SendBatch run;
  for (size_t i = 0; i < kCount; ++i) run.add(kSize);
  Offload offload{true, kCount};
  run.send(descriptor, own_address, offload);
  pollfd waiting{descriptor, POLLIN, 0};
  poll(&waiting, 1, 100);
  ReceiveBatch batch;
  const auto datagrams = batch.receive(descriptor);
  return offload.works && datagrams.size() == kCount && datagrams.front().size() == kSize;
}

size_t set_receive_buffer(int descriptor, size_t bytes) {
  auto size = static_cast<int>(bytes);
  socklen_t length = sizeof size;
  // The first passes the system's limit, but needs root.
  if (setsockopt(descriptor, SOL_SOCKET, SO_RCVBUFFORCE, &size, length) != 0)
    setsockopt(descriptor, SOL_SOCKET, SO_RCVBUF, &size, length);
  getsockopt(descriptor, SOL_SOCKET, SO_RCVBUF, &size, &length);
  return size;
}

uint32_t drops_at(int descriptor) {
  std::array<uint32_t, SK_MEMINFO_VARS> counters{};
  socklen_t length = sizeof counters;
  getsockopt(descriptor, SOL_SOCKET, SO_MEMINFO, counters.data(), &length);
  return counters[SK_MEMINFO_DROPS];
}

SendBatch::SendBatch() : buffer_(kMaxBytes + kLargestDatagram), messages_(kMaxDatagrams), headers_(kMaxDatagrams) {
  datagrams_.reserve(kMaxDatagrams);
  // Messages point into it, so it must never move.
  pieces_.reserve(2 * kMaxDatagrams);
}

void SendBatch::add(size_t size) {
  datagrams_.emplace_back(space(), size);
  used_ += size;
}

bool SendBatch::is_full(size_t receive_buffer) const {
  // The kernel charges a datagram up to twice its size and about 1 kB more. Half the buffer is left for the last.
  const size_t charge = 2 * used_ + 1024 * datagrams_.size();
  return datagrams_.size() == kMaxDatagrams || used_ >= kMaxBytes || 2 * charge >= receive_buffer;
}

void SendBatch::gather(std::span<const std::span<char>> run, size_t segment) {
  bool follows_on = false;
  for (const auto datagram : run) {
    if (follows_on) {
      pieces_.back().iov_len += datagram.size();
    } else {
      pieces_.push_back({datagram.data(), datagram.size()});
    }
    follows_on = datagram.size() >= segment;
    if (!follows_on) pieces_.push_back({const_cast<char*>(kZeros.data()), segment - datagram.size()});
  }
}

size_t SendBatch::plan(size_t first, const sockaddr_in& to, Offload offload) {
  size_t count = 0;
  pieces_.clear();
  while (first < datagrams_.size()) {
    const auto rest = std::span(datagrams_).subspan(first);
    Run run = offload.works ? longest_run(rest) : Run();
    if (run.count < 2 || run.count < offload.min_count) run = {1, 0};
    const size_t first_piece = pieces_.size();
    gather(rest.first(run.count), run.segment);

    Message& message = messages_[count];
    message.first = first;
    msghdr& header = headers_[count++].msg_hdr;
    header = {
        const_cast<sockaddr_in*>(&to), sizeof to, &pieces_[first_piece], pieces_.size() - first_piece, nullptr, 0, 0};
    first += run.count;
    if (run.count == 1) continue;
    header.msg_control = message.control.data();
    header.msg_controllen = message.control.size();
    const auto segment = static_cast<uint16_t>(run.segment);
    cmsghdr* control = CMSG_FIRSTHDR(&header);
    control->cmsg_level = SOL_UDP;
    control->cmsg_type = UDP_SEGMENT;
    control->cmsg_len = CMSG_LEN(sizeof segment);
    std::memcpy(CMSG_DATA(control), &segment, sizeof segment);
  }
  return count;
}

void SendBatch::send(int descriptor, const sockaddr_in& to, Offload& offload) {
  // The plain calls take a tenth less time for a single datagram, and at low rates that time is the whole error.
  const bool is_sent = datagrams_.size() == 1 && sendto(descriptor, buffer_.data(), used_, 0,
                                                        reinterpret_cast<const sockaddr*>(&to), sizeof to) >= 0;
  size_t count = is_sent ? 0 : plan(0, to, offload);
  for (size_t next = 0; next < count;) {
    const int sent = sendmmsg(descriptor, &headers_[next], static_cast<unsigned>(count - next), 0);
    if (sent > 0) {
      next += sent;
    } else if (headers_[next].msg_hdr.msg_control != nullptr && errno != EINTR) {
      offload.works = false;
      count = plan(messages_[next].first, to, offload);
      next = 0;
    } else if (errno != EINTR) {
      ++next;
    }
  }
  datagrams_.clear();
  used_ = 0;
}

// The buffer is left unwritten, so that only the pages in use take memory.
ReceiveBatch::ReceiveBatch() : buffer_(std::make_unique_for_overwrite<Buffer>()) {
  for (size_t i = 0; i < kSlots; ++i) {
    Slot& slot = slots_[i];
    (*buffer_)[i * kSlotBytes] = 0;
    slot.data = {&(*buffer_)[i * kSlotBytes], kSlotBytes};
    headers_[i].msg_hdr = {nullptr, 0, &slot.data, 1, slot.control.data(), slot.control.size(), 0};
  }
}

std::span<const std::span<const char>> ReceiveBatch::receive(int descriptor, size_t max) {
  datagrams_.clear();
  if (max == 1) {
    const ssize_t size = recv(descriptor, buffer_->data(), kSlotBytes, MSG_DONTWAIT);
    if (size >= 0) datagrams_.emplace_back(buffer_->data(), size);
    return datagrams_;
  }
  const int count =
      recvmmsg(descriptor, headers_.data(), static_cast<unsigned>(std::min(max, kSlots)), MSG_DONTWAIT, nullptr);
  for (int i = 0; i < count; ++i) {
    msghdr& header = headers_[i].msg_hdr;
    std::span<const char> rest(static_cast<const char*>(slots_[i].data.iov_base), headers_[i].msg_len);
    auto segment = static_cast<int>(rest.size());
    const cmsghdr* control = CMSG_FIRSTHDR(&header);
    if (control != nullptr && control->cmsg_type == UDP_GRO) std::memcpy(&segment, CMSG_DATA(control), sizeof segment);
    header.msg_controllen = slots_[i].control.size();
    for (; rest.size() > static_cast<size_t>(segment); rest = rest.subspan(segment))
      datagrams_.push_back(rest.first(segment));
    datagrams_.push_back(rest);
  }
  return datagrams_;
}

}  // namespace linklab
