#include "net/transport/socket_transport.h"

#include <poll.h>

#include <algorithm>
#include <random>
#include <tuple>

#include "core/error.h"

namespace linklab {
namespace {

// Loopback delivers within the send call, unless the kernel defers its work to another thread.
constexpr Time kPatience = std::chrono::milliseconds(100);
constexpr int kMaxTries = 1000;

// The kernel counts an offloaded run as one datagram. At rates where people hold its counters against ours,
// only real bursts are offloaded, and not the few packets that a stall leaves behind.
size_t shortest_offloaded_run(uint64_t datagrams, Time now) {
  return static_cast<double>(datagrams) > Rate(25'000) * to_seconds(now) + 100 ? 2 : 48;
}

uint64_t new_run_id() {
  std::random_device device;
  return static_cast<uint64_t>(device()) << 32 | device() | 1;
}

}  // namespace

SocketTransport::SocketTransport(Network& network, Reactor& reactor, const WallClock& clock,
                                 const SocketOptions& options)
    : network_(network), clock_(clock), offload_{options.offload}, codec_(new_run_id()), patience_(kPatience) {
  for (NodeId node = 0; node < network.nodes.size(); ++node) {
    const LoopbackSocket socket = reactor.open_socket([this, node] { clear_socket(node); });
    offload_.works = offload_.works && (node == 0 ? probe_offloads(socket.descriptor, socket.address)
                                                  : enable_offloads(socket.descriptor));
    receive_buffer_ = set_receive_buffer(socket.descriptor, options.receive_buffer);
    ends_.push_back({socket});
  }
}

void SocketTransport::carry(std::span<Hop> hops) {
  for (Hop& hop : hops) all_.push_back(&hop);
  carry_some(all_);
}

// A protocol would mistake the loss of its own datagram for the link's doing, or wait for ever. So those are sent
// again.
void SocketTransport::carry_some(std::vector<Hop*>& hops) {
  const auto way = [](const Hop* hop) { return std::tuple(hop->from, hop->to, hop); };
  if (!std::ranges::is_sorted(hops, {}, way)) std::ranges::sort(hops, {}, way);

  for (int fruitless = 0; !hops.empty(); hops.swap(again_)) {
    again_.clear();
    for (Hop* hop : hops) add_to_batch(*hop);
    exchange();
    fruitless = again_.size() < hops.size() ? 0 : fruitless + 1;
    if (fruitless == kMaxTries)
      throw RunError("the host keeps dropping datagrams on 127.0.0.1\n  Check its firewall, or use --clock virtual.");
  }
}

void SocketTransport::add_to_batch(Hop& hop) {
  if (!awaited_.empty()) {
    const Hop& first = *awaited_.front();
    if (hop.from != first.from || hop.to != first.to || outgoing_.is_full(receive_buffer_)) exchange();
  }
  outgoing_.add(codec_.encode(hop, counts_.datagrams + awaited_.size(), outgoing_.space()));
  awaited_.push_back(&hop);
}

void SocketTransport::exchange() {
  const NodeId to = awaited_.front()->to;
  if (awaited_.size() > 1) offload_.min_count = shortest_offloaded_run(counts_.datagrams, clock_.now());
  outgoing_.send(ends_[awaited_.front()->from].socket.descriptor, address_of(to), offload_);
  missing_ = awaited_.size();
  read(to, missing_);
  if (missing_ > 0) {
    const Time since = clock_.now();
    while (missing_ > 0 &&
           (read(to, missing_) > 0 ? clock_.now() < since + kPatience : more_may_come(ends_[to], since))) {
    }
  }
  // Where datagrams keep vanishing, as behind a firewall, waiting for each would hold the run up.
  patience_ = missing_ > 0 ? patience_ / 2 : kPatience;

  for (size_t i = 0; missing_ > 0; ++i) {
    if (awaited_[i] == nullptr) continue;
    if (awaited_[i]->packet->kind == PacketKind::kData) {
      network_.on_host_drop(*awaited_[i]);
      awaited_[i]->packet = nullptr;
    } else {
      again_.push_back(awaited_[i]);
    }
    ++counts_.drops;
    --missing_;
  }
  counts_.datagrams += awaited_.size();
  awaited_.clear();
}

bool SocketTransport::more_may_come(End& end, Time waiting_since) {
  const uint32_t drops = drops_at(end.socket.descriptor);
  if (std::exchange(end.kernel_drops, drops) != drops || clock_.now() >= waiting_since + patience_) return false;
  pollfd waiting{end.socket.descriptor, POLLIN, 0};
  poll(&waiting, 1, 1);
  return true;
}

size_t SocketTransport::read(NodeId node, size_t max) {
  const auto datagrams = incoming_.receive(ends_[node].socket.descriptor, max);
  const Time now = clock_.now();
  for (const auto datagram : datagrams) {
    const std::optional<uint64_t> serial = codec_.open(datagram);
    if (!serial) {
      ++counts_.strangers;
      continue;
    }
    // One that comes after it was given up is already counted as dropped.
    const uint64_t position = *serial - counts_.datagrams;
    if (position >= awaited_.size() || awaited_[position] == nullptr) continue;
    Hop& hop = *std::exchange(awaited_[position], nullptr);
    // The packet's memory is reused, but all that the next node sees of it comes from the datagram.
    hop.at = codec_.read(*hop.packet);
    hop.packet->lateness = std::max(now - hop.at, Time());
    --missing_;
  }
  return datagrams.size();
}

void SocketTransport::clear_socket(NodeId node) {
  // Bounded, so that a flood cannot hold the run here.
  constexpr int kMaxReads = 16;
  for (int i = 0; i < kMaxReads && read(node, ReceiveBatch::kSlots) > 0; ++i) {
  }
}

void SocketTransport::clear_sockets() {
  for (NodeId node = 0; node < ends_.size(); ++node) clear_socket(node);
}

}  // namespace linklab
