#pragma once

#include <map>
#include <unordered_map>
#include <vector>

#include "net/transport/boundary_transport.h"
#include "net/transport/serial_window.h"
#include "net/transport/socket_transport.h"

namespace linklab {

// The way from one node to another, as used by one life of the sending process.
struct PathId {
  NodeId from = 0;
  NodeId to = 0;
  uint32_t incarnation = 0;

  auto operator<=>(const PathId&) const = default;
};

// Is told of each datagram between processes. Every path numbers its datagrams from zero.
class PathObserver {
 public:
  virtual ~PathObserver() = default;
  virtual void sent(const PathId& path, uint32_t serial, const Packet& packet, Time now) = 0;
  // The delay is the difference between two machines' clocks, if the path joins two.
  virtual void arrived(const PathId& path, uint32_t serial, Time delay, bool was_reordered) = 0;
};

// What a process must know to exchange packets with the other processes of its run.
struct Peers {
  struct Node {
    Endpoint address;
    // It is open only for the nodes of this process.
    int socket = -1;
    bool is_on_this_machine = false;
    // Whether hops to it from its own process are handled in model time, because it shares state with their senders.
    bool is_in_step = false;
  };

  EventLoop* loop = nullptr;
  std::vector<Node> nodes;
  uint32_t run_id = 0;
  // When the run starts, on this machine's monotonic clock.
  std::chrono::steady_clock::time_point start;
  // A process that replaces a crashed one has the next incarnation. It ignores what arrived before it was up.
  uint32_t incarnation = 0;
  Time down_since{};
  Time up_since{};
  PathObserver* observer = nullptr;
};

// Carries packets to and from nodes in other processes. A packet arrives at the kernel's receive timestamp, so the real
// path takes model time. Its time of birth is moved forward by as much, so that its age is still its model delay alone.
class PeerTransport final : public BoundaryTransport {
 public:
  PeerTransport(Network& network, SocketTransport& sockets, const WallClock& clock, Peers peers, bool offload);

  void start(Engine& engine) override;
  Time advance_horizon(Time wanted) override;
  void carry(std::span<Hop> hops) override;
  HostCounts counts() override;

  // Hands a packet to a node of this process as soon as possible.
  void inject(NodeId to, Packet& packet) { inject(to, to, packet, clock_.now()); }
  // The time of the latest arrival so far.
  Time last_arrival() const { return last_arrival_; }

 private:
  struct Socket {
    EventLoop::Handle handle;
    // No datagram that is still unread can have arrived before then.
    Time read_until{};
    // It is set while datagrams are known to be waiting.
    Time unread_since = kNever;
    uint32_t kernel_drops = 0;
  };

  bool stays_in_step(const Hop& hop) const;
  void carry_in_step();
  size_t send_batch(std::span<Hop* const> hops);
  void read(NodeId node, Socket& socket);
  void accept(NodeId node, const DatagramIo::Incoming& datagram, Time at);
  Time inject(NodeId from, NodeId to, Packet& packet, Time at);

  Network& network_;
  SocketTransport& in_step_sockets_;
  const WallClock& clock_;
  Peers peers_;
  Engine* engine_ = nullptr;
  std::map<NodeId, Socket> sockets_;
  std::unordered_multimap<uint16_t, NodeId> nodes_by_port_;
  DatagramIo io_;
  DatagramIo::Offload offload_;
  EnvelopeCodec codec_;
  TimestampConverter timestamps_;
  std::map<PathId, uint32_t> next_serial_;
  std::map<PathId, SerialWindow> windows_;
  // Nodes may already have reached this time, so a new packet can arrive only after it.
  Time horizon_;
  Time last_arrival_{};
  HostCounts counts_;
  std::vector<Hop*> leaving_;
  std::vector<Hop*> in_step_;
  std::vector<char> encoded_;
  std::vector<DatagramIo::Outgoing> datagrams_;
};

}  // namespace linklab
