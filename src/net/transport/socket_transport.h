#pragma once

#include "engine/driver.h"
#include "engine/engine.h"
#include "net/clock/wall_clock.h"
#include "net/io/datagram_io.h"
#include "net/io/event_loop.h"
#include "net/transport/envelope.h"

namespace linklab {

struct SocketOptions {
  bool offload = true;
  size_t receive_buffer = kReceiveBuffer;
  // If it is set, only these nodes get a socket.
  std::optional<std::vector<NodeId>> only_nodes;
};

// Gives every node a UDP socket on loopback, and makes every hop a datagram from one socket to another.
// It reads each batch at its destination before it sends the next. The run therefore cannot overflow its own buffers,
// and a missing datagram is noticed at once.
class SocketTransport final : public Transport {
 public:
  SocketTransport(Network& network, EventLoop& loop, const WallClock& clock, const SocketOptions& options);

  void carry(std::span<Hop> hops) override;
  // The same for a selection of hops. It empties the list.
  void carry_selected(std::vector<Hop*>& hops);
  // Reads and counts whatever other programs have sent to the sockets.
  void drain_sockets();

  const HostCounts& counts() const { return counts_; }
  const Endpoint& address_of(NodeId node) const { return sockets_[node].address; }

 private:
  struct Socket {
    EventLoop::Handle handle;
    Endpoint address;
    uint32_t kernel_drops = 0;
  };

  void add_to_batch(Hop& hop);
  bool is_batch_full() const;
  void exchange_batch();
  void await_missing(NodeId node);
  void give_up_missing();
  size_t read(NodeId node, size_t max_messages);
  bool more_may_come(Socket& socket, Time waiting_since);
  void drain_socket(NodeId node);

  Network& network_;
  EventLoop& loop_;
  const WallClock& clock_;
  std::vector<Socket> sockets_;
  DatagramIo io_;
  DatagramIo::Offload offload_;
  size_t receive_buffer_ = 0;
  EnvelopeCodec codec_;
  std::vector<Hop*> selected_;
  std::vector<Hop*> to_resend_;

  // The batch under way. Its datagrams lie one after another in `encoded_`, and their serial numbers continue from the
  // count of datagrams. An entry of `awaited_` is set to null when its datagram arrives.
  std::vector<char> encoded_;
  size_t encoded_bytes_ = 0;
  std::vector<DatagramIo::Outgoing> datagrams_;
  std::vector<Hop*> awaited_;
  size_t missing_ = 0;

  Time timeout_;
  HostCounts counts_;
};

}  // namespace linklab
