#pragma once

#include <optional>

#include "engine/driver.h"
#include "engine/engine.h"
#include "net/clock/pacer.h"
#include "net/transport/gateway_transport.h"
#include "net/transport/peer_transport.h"
#include "net/transport/socket_transport.h"

namespace linklab {

// Runs a network on the wall clock. No event is handled before its time, and every hop of an emulated packet is a UDP
// datagram. With real programs, their packets enter and leave through a gateway. In a run with
// --processes, each process has a driver for its own nodes.
class RealTimeDriver final : public Driver {
 public:
  // The clock starts when the constructor returns.
  RealTimeDriver(Network& network, const SocketOptions& options,
                 const std::optional<RealPrograms>& programs = std::nullopt);

  // The clock starts at the moment that `peers` gives.
  RealTimeDriver(Network& network, const SocketOptions& options, const Peers& peers);

  void step(Time limit) override { catch_up(std::min(wait(limit), limit)); }
  // The two halves of a step. The first waits for an event, for input or for `limit`, and returns the wall clock's
  // time. The second does a bounded amount of work towards a time that is no later.
  Time wait(Time limit);
  void catch_up(Time horizon);
  Time now() const override { return engine_.now(); }
  Time next_due() const override { return engine_.next_due(); }
  Time frontier() const override { return horizon_; }
  void reread_due_times() override { engine_.reread_due_times(); }
  void wake_on(int event) override;
  Time lag() const override { return std::max(wall_ - now(), Time()); }
  bool is_over() const override { return gateway_ != nullptr && gateway_->is_over(now()); }
  HostCounts host_counts() override;

  const SocketTransport& sockets() const { return sockets_; }
  // Only for a driver that has peers.
  PeerTransport& peers() { return dynamic_cast<PeerTransport&>(*boundary_); }

 private:
  WallClock clock_;
  Gateway* gateway_ = nullptr;
  // A gateway and peers bring their own loop, because they open their sockets before the run.
  std::unique_ptr<EventLoop> own_loop_;
  EventLoop& loop_;
  SocketTransport sockets_;
  std::unique_ptr<BoundaryTransport> boundary_;
  Engine engine_;
  Pacer pacer_;
  EventLoop::Handle wake_event_;
  Time wall_{};
  Time horizon_{};
};

}  // namespace linklab
