#include "net/transport/peer_transport.h"

#include <algorithm>

namespace linklab {
namespace {

constexpr size_t kMaxPeerBatchBytes = 256 << 10;
// The datagrams of a batch share one send time, so a long batch would add its own duration to their path's delay.
constexpr size_t kMaxBatch = 63;

}  // namespace

PeerTransport::PeerTransport(Network& network, SocketTransport& sockets, const WallClock& clock, Peers peers,
                             bool offload)
    : network_(network),
      in_step_sockets_(sockets),
      clock_(clock),
      peers_(std::move(peers)),
      offload_{offload, 2},
      codec_(peers_.run_id),
      horizon_(peers_.up_since),
      encoded_(kMaxPeerBatchBytes + kLargestDatagram) {
  for (NodeId node = 0; node < peers_.nodes.size(); ++node) {
    const Peers::Node& peer = peers_.nodes[node];
    nodes_by_port_.emplace(peer.address.port(), node);
    if (peer.socket < 0) continue;
    sockets_[node] = {peers_.loop->adopt(Descriptor(peer.socket)), peers_.down_since, kNever,
                      DatagramIo::count_drops(peer.socket)};
  }
}

void PeerTransport::start(Engine& engine) {
  engine_ = &engine;
  for (auto& entry : sockets_) entry.second.handle.watch([this, &entry] { read(entry.first, entry.second); });
}

Time PeerTransport::advance_horizon(Time wanted) {
  for (auto& [node, socket] : sockets_) {
    // The last read may have emptied the socket exactly, and the loop would then not report it again.
    if (socket.unread_since <= engine_->now()) read(node, socket);
    wanted = std::min(wanted, socket.unread_since);
  }
  return horizon_ = std::max(horizon_, wanted);
}

bool PeerTransport::stays_in_step(const Hop& hop) const {
  const auto is_helper = [&](NodeId node) { return node >= peers_.nodes.size(); };
  return is_helper(hop.from) || is_helper(hop.to) || (peers_.nodes[hop.to].is_in_step && hop.from != hop.to);
}

void PeerTransport::carry(std::span<Hop> hops) {
  leaving_.clear();
  for (Hop& hop : hops) (stays_in_step(hop) ? in_step_ : leaving_).push_back(&hop);
  const auto by_path = [](const Hop* hop) { return std::tuple(hop->from, hop->to, hop); };
  if (!std::ranges::is_sorted(leaving_, {}, by_path)) std::ranges::sort(leaving_, {}, by_path);
  for (std::span<Hop* const> rest = leaving_; !rest.empty();) rest = rest.subspan(send_batch(rest));
  if (!in_step_.empty()) carry_in_step();
}

// Lateness does not add up over hops in model time, so each packet keeps what it had from the other processes.
void PeerTransport::carry_in_step() {
  std::vector<std::pair<Hop*, Time>> lateness;
  for (Hop* hop : in_step_) lateness.emplace_back(hop, hop->packet->lateness);
  in_step_sockets_.carry_selected(in_step_);
  for (const auto& [hop, before] : lateness) {
    if (hop->packet != nullptr) hop->packet->lateness = before;
  }
}

// Sends the first hops that share one path, and returns how many they were.
size_t PeerTransport::send_batch(std::span<Hop* const> hops) {
  const PathId path{hops.front()->from, hops.front()->to, peers_.incarnation};
  const Peers::Node& destination = peers_.nodes[path.to];
  uint32_t& serial = next_serial_[path];
  const Time now = clock_.now();
  datagrams_.clear();
  size_t bytes = 0;
  for (Hop* hop : hops.first(std::min(hops.size(), kMaxBatch))) {
    if (hop->from != path.from || hop->to != path.to || bytes >= kMaxPeerBatchBytes) break;
    const Time late = now - std::exchange(hop->at, now);
    hop->packet->born += late;
    hop->packet->lateness += late;
    const auto number = static_cast<uint32_t>(serial + datagrams_.size());
    const size_t size = codec_.encode(*hop, number, &encoded_[bytes], path.incarnation);
    datagrams_.push_back({{&encoded_[bytes], size}, &destination.address});
    bytes += size;
  }
  // Between machines, an offloaded run would be padded, and shaped as one packet.
  DatagramIo::Offload no_offload;
  DatagramIo::Offload& offload = destination.is_on_this_machine ? offload_ : no_offload;
  // A datagram that the kernel refuses is skipped, and its serial number then shows it as lost.
  for (size_t next = 0; next < datagrams_.size(); ++next)
    next += io_.send(peers_.nodes[path.from].socket, std::span(datagrams_).subspan(next), offload);
  for (Hop* hop : hops.first(datagrams_.size())) {
    peers_.observer->sent(path, serial++, *hop->packet, now);
    network_.pool.release(*std::exchange(hop->packet, nullptr));
  }
  counts_.datagrams += datagrams_.size();
  return datagrams_.size();
}

// The number of reads is bounded, so that a flood cannot hold the process here.
void PeerTransport::read(NodeId node, Socket& socket) {
  constexpr int kMaxReads = 8;
  constexpr Time kClockStep = std::chrono::milliseconds(50);
  Time at{};
  socket.unread_since = kNever;
  for (int i = 0; i < kMaxReads; ++i) {
    const Time before = clock_.now();
    const auto datagrams = io_.receive(socket.handle.descriptor());
    timestamps_.compare_clocks(clock_);
    for (const DatagramIo::Incoming& datagram : datagrams) {
      at = timestamps_.arrival(datagram.metadata->calendar_time);
      // An impossible timestamp means that the calendar clock has been set since.
      if (at < socket.read_until - kClockStep) at = before;
      accept(node, datagram, at);
    }
    if (datagrams.size() >= DatagramIo::kMaxReceived) continue;
    socket.read_until = before;
    return;
  }
  socket.unread_since = at;
}

void PeerTransport::accept(NodeId node, const DatagramIo::Incoming& datagram, Time at) {
  const Endpoint& source = datagram.metadata->from;
  auto [known, end] = nodes_by_port_.equal_range(source.port());
  while (known != end && !(peers_.nodes[known->second].address == source)) ++known;
  const std::optional<uint32_t> serial = known != end ? codec_.open(datagram.bytes) : std::nullopt;
  if (!serial) ++counts_.strangers;
  if (!serial || codec_.is_probe() || (peers_.incarnation > 0 && at < peers_.up_since)) return;

  const PathId path{known->second, node, codec_.incarnation()};
  const SerialWindow::Arrival order = windows_[path].accept(*serial, at);
  if (order == SerialWindow::Arrival::kDuplicateOrTooLate) return;
  Packet& packet = network_.pool.acquire();
  const Time sent_at = codec_.read(packet);
  peers_.observer->arrived(path, *serial, at - sent_at, order == SerialWindow::Arrival::kReordered);
  const Time taken_at = inject(path.from, node, packet, at);
  packet.born += taken_at - sent_at;
  packet.lateness = codec_.lateness() + taken_at - at;
}

Time PeerTransport::inject(NodeId from, NodeId to, Packet& packet, Time at) {
  at = std::max(at, horizon_ + Time(1));
  engine_->inject({at, &packet, from, to});
  last_arrival_ = std::max(last_arrival_, at);
  return at;
}

HostCounts PeerTransport::counts() {
  for (auto& [node, socket] : sockets_) {
    const uint32_t drops = DatagramIo::count_drops(socket.handle.descriptor());
    counts_.drops += drops - std::exchange(socket.kernel_drops, drops);
  }
  return counts_;
}

}  // namespace linklab
