#pragma once

#include <optional>

#include "engine/driver.h"
#include "engine/engine.h"
#include "net/clock/pacer.h"
#include "net/transport/gateway_transport.h"
#include "net/transport/socket_transport.h"

namespace linklab {

// Runs a network on the wall clock. No event is handled before its time, and every hop of an emulated packet is a UDP
// datagram. With real programs, their packets enter and leave through a gateway.
class RealTimeDriver final : public Driver {
 public:
  // The clock starts when the constructor returns.
  RealTimeDriver(Network& network, const SocketOptions& options,
                 const std::optional<RealPrograms>& programs = std::nullopt);

  void step(Time limit) override;
  Time now() const override { return engine_.now(); }
  Time next_due() const override { return engine_.next_due(); }
  Time lag() const override { return lag_; }
  bool is_over() const override { return gateway_ != nullptr && gateway_->is_over(now()); }
  HostCounts host_counts() override;

  const SocketTransport& sockets() const { return sockets_; }

 private:
  WallClock clock_;
  Gateway* gateway_;
  // A gateway brings its own loop, because it opens its sockets before the run.
  std::unique_ptr<EventLoop> own_loop_;
  EventLoop& loop_;
  SocketTransport sockets_;
  std::unique_ptr<GatewayTransport> real_packets_;
  Engine engine_;
  Pacer pacer_;
  Time lag_{};
};

}  // namespace linklab
