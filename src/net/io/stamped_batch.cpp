#include "net/io/stamped_batch.h"

#include <algorithm>
#include <cstring>

namespace linklab {
namespace {

template <class Data>
Data data_of(const cmsghdr& control) {
  Data data{};
  std::memcpy(&data, CMSG_DATA(&control), sizeof data);
  return data;
}

template <class Data>
ReplySource source_from(const cmsghdr& control, const Data& data) {
  ReplySource source{.length = CMSG_SPACE(sizeof data)};
  std::memcpy(source.control.data(), &control, sizeof control);
  std::memcpy(&source.control[CMSG_LEN(0)], &data, sizeof data);
  return source;
}

}  // namespace

void StampedBatch::prepare(int descriptor, const Endpoint& bound) {
  const int on = 1;
  setsockopt(descriptor, SOL_SOCKET, SO_TIMESTAMPNS, &on, sizeof on);
  if (!bound.is_any()) return;
  const bool is_v6 = bound.storage.sin6_family == AF_INET6;
  setsockopt(descriptor, is_v6 ? SOL_IPV6 : SOL_IP, is_v6 ? IPV6_RECVPKTINFO : IP_PKTINFO, &on, sizeof on);
}

// Returns the run's time. The offset errs towards late arrivals, so that no packet leaves early.
Time StampedBatch::compare_clocks(const WallClock& clock) {
  const Time before = clock.now();
  const Time calendar = std::chrono::system_clock::now().time_since_epoch();
  const Time after = clock.now();
  if (offset_ == Time() || after - before < std::chrono::microseconds(5)) offset_ = calendar - after;
  return after;
}

std::span<const StampedBatch::Datagram> StampedBatch::receive(int descriptor, const WallClock& clock) {
  for (size_t i = 0; i < used_; ++i) {
    Slot& slot = slots_[i];
    slot.data = {&(*buffer_)[i * kSlotBytes], kSlotBytes};
    datagrams_[i] = {};
    headers_[i].msg_hdr = {datagrams_[i].from.get(), sizeof(sockaddr_in6), &slot.data, 1,
                           slot.control.data(),      slot.control.size(),  0};
  }
  used_ = std::max(0, recvmmsg(descriptor, headers_.data(), kSlots, MSG_DONTWAIT, nullptr));
  const Time now = compare_clocks(clock);
  for (size_t i = 0; i < used_; ++i) {
    msghdr& header = headers_[i].msg_hdr;
    Datagram& datagram = datagrams_[i];
    datagram.bytes = {static_cast<const char*>(slots_[i].data.iov_base), headers_[i].msg_len};
    datagram.from.length = header.msg_namelen;
    datagram.at = now;
    for (cmsghdr* control = CMSG_FIRSTHDR(&header); control != nullptr; control = CMSG_NXTHDR(&header, control)) {
      if (control->cmsg_level == SOL_SOCKET) {
        const auto stamp = data_of<timespec>(*control);
        datagram.at = std::min(now, std::chrono::seconds(stamp.tv_sec) + Time(stamp.tv_nsec) - offset_);
      } else if (control->cmsg_level == SOL_IP) {
        datagram.source = source_from(*control, in_pktinfo{.ipi_spec_dst = data_of<in_pktinfo>(*control).ipi_spec_dst});
      } else {
        datagram.source = source_from(*control, in6_pktinfo{data_of<in6_pktinfo>(*control).ipi6_addr, 0});
      }
    }
  }
  return std::span(datagrams_).first(used_);
}

}  // namespace linklab
