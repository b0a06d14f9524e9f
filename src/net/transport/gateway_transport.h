#pragma once

#include <functional>

#include <map>
#include "net/gateway.h"
#include "net/transport/boundary_transport.h"
#include "net/transport/socket_transport.h"

namespace linklab {

// The real programs of a run, and what the driver must know to carry their packets.
struct RealPrograms {
  Gateway* gateway = nullptr;
  // A real packet leaves the emulated network when it is sent to this node or a later one.
  NodeId first_receiver = 0;
  // With this many packets in flight, further real packets are dropped.
  size_t max_in_flight = 0;
  // The number of real senders.
  uint32_t senders = kDirections;
  std::function<size_t(Direction)> packets_queued;
};

// Carries the packets of real programs. Their first and last hops are the programs' own datagrams or IP packets.
// Between links they are handed over in memory, because the largest would not fit in a datagram with an envelope.
// All other packets, such as cross traffic, go through the SocketTransport.
class GatewayTransport final : public BoundaryTransport, private Ingress {
 public:
  GatewayTransport(Network& network, SocketTransport& sockets, const WallClock& clock, const RealPrograms& programs);

  void start(Engine& engine) override;
  Time advance_horizon(Time wanted) override;
  void carry(std::span<Hop> hops) override;
  HostCounts counts() override;

 private:
  const WallClock& clock() const override { return clock_; }
  bool receive(const Arrival& arrival) override;
  size_t packets_queued(Direction direction) const override { return programs_.packets_queued(direction); }
  void has_unread_input(Time since) override { unread_since_ = std::min(unread_since_, since); }
  void count_host_drops(uint32_t sender, uint64_t count) override;

  void tell_senders_of_drops();
  void hand_to_programs();

  Network& network_;
  SocketTransport& sockets_;
  const WallClock& clock_;
  RealPrograms programs_;
  Gateway& gateway_;
  Engine* engine_ = nullptr;
  // Nodes may already have reached this time, so a new packet can arrive only after it.
  Time horizon_{};
  Time unread_since_ = kNever;
  std::map<uint32_t, uint64_t> unreported_drops_;
  HostCounts counts_;
  std::vector<Hop*> leaving_;
  std::vector<Hop*> emulated_;
};

}  // namespace linklab
