#pragma once

#include <vector>

#include "engine/driver.h"
#include "engine/engine.h"
#include "net/clock/wall_clock.h"
#include "net/io/batch_io.h"
#include "net/io/reactor.h"
#include "net/transport/envelope.h"

namespace linklab {

struct SocketOptions {
  bool offload = true;
  size_t receive_buffer = kReceiveBuffer;
};

// Gives every node a UDP socket, and makes every hop a datagram from one to another. Each batch is read at its
// destination before the next is sent, so the run cannot overflow its own buffers, and a missing datagram shows at
// once.
class SocketTransport final : public Transport {
 public:
  SocketTransport(Network& network, Reactor& reactor, const WallClock& clock, const SocketOptions& options);

  void carry(std::span<Hop> hops) override;
  // It empties the list.
  void carry_some(std::vector<Hop*>& hops);

  // Reads and counts what strangers left in the sockets.
  void clear_sockets();
  const HostCounts& counts() const { return counts_; }
  const sockaddr_in& address_of(NodeId node) const { return ends_[node].socket.address; }

 private:
  struct End {
    LoopbackSocket socket;
    uint32_t kernel_drops = 0;
  };

  void add_to_batch(Hop& hop);
  void exchange();
  size_t read(NodeId node, size_t max);
  bool more_may_come(End& end, Time waiting_since);
  void clear_socket(NodeId node);

  Network& network_;
  const WallClock& clock_;
  std::vector<End> ends_;
  Offload offload_;
  size_t receive_buffer_ = 0;
  EnvelopeCodec codec_;
  SendBatch outgoing_;
  ReceiveBatch incoming_;
  std::vector<Hop*> all_;
  std::vector<Hop*> again_;
  // The batch under way, whose serial numbers follow those counted. A hop is crossed out when it arrives.
  std::vector<Hop*> awaited_;
  size_t missing_ = 0;
  Time patience_;
  HostCounts counts_;
};

}  // namespace linklab
