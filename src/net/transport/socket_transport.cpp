#include "net/transport/socket_transport.h"

#include <algorithm>
#include <random>
#include <tuple>

#include "core/error.h"

namespace linklab {
namespace {

// Loopback delivers a datagram within the send call, unless the kernel defers that work to another thread.
constexpr Time kDeliveryTimeout = std::chrono::milliseconds(100);
constexpr int kMaxTries = 1000;
constexpr size_t kMaxBatchBytes = 256 << 10;

// The kernel counts an offloaded run as one datagram. At low rates people compare its counters with linklab's, so there
// only true bursts are offloaded, and not the few packets that have piled up during a stall.
size_t shortest_offloaded_run(uint64_t datagrams, Time now) {
  return static_cast<double>(datagrams) > Rate(25'000) * to_seconds(now) + 100 ? 2 : 48;
}

}  // namespace

SocketTransport::SocketTransport(Network& network, EventLoop& loop, const WallClock& clock,
                                 const SocketOptions& options)
    : network_(network),
      loop_(loop),
      clock_(clock),
      offload_{options.offload},
      codec_(std::random_device()() | 1),
      encoded_(kMaxBatchBytes + kLargestDatagram),
      timeout_(kDeliveryTimeout) {
  for (NodeId node = 0; node < network.nodes.size(); ++node) {
    Socket& socket = sockets_.emplace_back(Socket{.address = Endpoint::loopback()});
    if (options.only_nodes && std::ranges::count(*options.only_nodes, node) == 0) continue;
    socket.handle = loop.bind_udp(socket.address);
    if (!socket.handle) {
      throw system_failure("open a socket on 127.0.0.1 for each node",
                           "Bring the loopback interface up, or use --clock virtual.");
    }
    const int descriptor = socket.handle.descriptor();
    if (offload_.works)
      offload_.works = receive_buffer_ == 0 ? io_.probe_offloads(descriptor, socket.address)
                                            : DatagramIo::enable_offloads(descriptor);
    receive_buffer_ = DatagramIo::set_receive_buffer(descriptor, options.receive_buffer);
    socket.handle.watch([this, node] { drain_socket(node); });
  }
}

void SocketTransport::carry(std::span<Hop> hops) {
  for (Hop& hop : hops) selected_.push_back(&hop);
  carry_selected(selected_);
}

// If the host drops a protocol's own datagram, the protocol would blame the emulated link or wait for ever. So only
// data packets are given up, and all others are sent again.
void SocketTransport::carry_selected(std::vector<Hop*>& hops) {
  const auto by_sockets = [](const Hop* hop) { return std::tuple(hop->from, hop->to, hop); };
  if (!std::ranges::is_sorted(hops, {}, by_sockets)) std::ranges::sort(hops, {}, by_sockets);
  for (int failed_tries = 0; !hops.empty(); hops.swap(to_resend_)) {
    to_resend_.clear();
    for (Hop* hop : hops) add_to_batch(*hop);
    exchange_batch();
    failed_tries = to_resend_.size() < hops.size() ? 0 : failed_tries + 1;
    if (failed_tries == kMaxTries)
      throw RunError("the host keeps dropping datagrams on 127.0.0.1\n  Check its firewall, or use --clock virtual.");
  }
}

void SocketTransport::add_to_batch(Hop& hop) {
  if (!awaited_.empty()) {
    const Hop& first = *awaited_.front();
    if (hop.from != first.from || hop.to != first.to || is_batch_full()) exchange_batch();
  }
  char* const start = &encoded_[encoded_bytes_];
  const size_t size = codec_.encode(hop, static_cast<uint32_t>(counts_.datagrams + awaited_.size()), start);
  encoded_bytes_ += size;
  datagrams_.push_back({{start, size}, &address_of(hop.to)});
  awaited_.push_back(&hop);
}

// The kernel charges the receive buffer up to twice a datagram's size, and about 1 kB more. Half of the buffer is kept
// free for the datagram that is added next.
bool SocketTransport::is_batch_full() const {
  const size_t charge = 2 * encoded_bytes_ + 1024 * datagrams_.size();
  return datagrams_.size() == DatagramIo::kMaxSent || encoded_bytes_ >= kMaxBatchBytes || 2 * charge >= receive_buffer_;
}

void SocketTransport::exchange_batch() {
  const Hop first = *awaited_.front();
  if (awaited_.size() > 1) offload_.min_run = shortest_offloaded_run(counts_.datagrams, clock_.now());
  // A datagram that the kernel refuses is skipped, and is then found missing like any other.
  for (size_t next = 0; next < datagrams_.size(); ++next)
    next += io_.send(sockets_[first.from].handle.descriptor(), std::span(datagrams_).subspan(next), offload_);
  missing_ = awaited_.size();
  read(first.to, missing_);
  if (missing_ > 0) await_missing(first.to);
  // Where datagrams keep vanishing, as behind a firewall, a full timeout for each would hold up the run.
  timeout_ = missing_ > 0 ? timeout_ / 2 : kDeliveryTimeout;
  give_up_missing();
  counts_.datagrams += awaited_.size();
  awaited_.clear();
  datagrams_.clear();
  encoded_bytes_ = 0;
}

void SocketTransport::await_missing(NodeId node) {
  const Time since = clock_.now();
  for (bool keeps_waiting = true; missing_ > 0 && keeps_waiting;)
    keeps_waiting =
        read(node, missing_) > 0 ? clock_.now() < since + kDeliveryTimeout : more_may_come(sockets_[node], since);
}

bool SocketTransport::more_may_come(Socket& socket, Time waiting_since) {
  const uint32_t drops = DatagramIo::count_drops(socket.handle.descriptor());
  if (std::exchange(socket.kernel_drops, drops) != drops || clock_.now() >= waiting_since + timeout_) return false;
  loop_.sleep_until(clock_.moment(clock_.now() + std::chrono::milliseconds(1)));
  return true;
}

void SocketTransport::give_up_missing() {
  for (size_t i = 0; missing_ > 0; ++i) {
    if (awaited_[i] == nullptr) continue;
    if (awaited_[i]->packet->is_data()) {
      network_.on_host_drop(*awaited_[i]);
      awaited_[i]->packet = nullptr;
    } else {
      to_resend_.push_back(awaited_[i]);
    }
    ++counts_.drops;
    --missing_;
  }
}

size_t SocketTransport::read(NodeId node, size_t max_messages) {
  const int socket = sockets_[node].handle.descriptor();
  const auto datagrams = max_messages == 1 ? io_.receive_one(socket) : io_.receive(socket, max_messages);
  const Time now = clock_.now();
  for (const DatagramIo::Incoming& datagram : datagrams) {
    const std::optional<uint32_t> serial = codec_.open(datagram.bytes);
    if (!serial) {
      ++counts_.strangers;
      continue;
    }
    // A datagram that comes after it was given up has already been counted as dropped.
    const uint32_t position = *serial - static_cast<uint32_t>(counts_.datagrams);
    if (position >= awaited_.size() || awaited_[position] == nullptr) continue;
    Hop& hop = *std::exchange(awaited_[position], nullptr);
    // The packet's memory is reused, but everything that the next node sees in it comes from the datagram.
    hop.at = codec_.read(*hop.packet);
    hop.packet->lateness = now - hop.at;
    --missing_;
  }
  return datagrams.size();
}

void SocketTransport::drain_socket(NodeId node) {
  // The number of reads is bounded, so that a flood cannot hold the run here.
  constexpr int kMaxReads = 16;
  for (int i = 0; i < kMaxReads && read(node, DatagramIo::kMaxReceived) > 0; ++i) {
  }
}

void SocketTransport::drain_sockets() {
  for (NodeId node = 0; node < sockets_.size(); ++node) {
    if (sockets_[node].handle) drain_socket(node);
  }
}

}  // namespace linklab
