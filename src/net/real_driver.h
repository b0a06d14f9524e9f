#pragma once

#include "engine/driver.h"
#include "engine/engine.h"
#include "net/clock/pacer.h"
#include "net/transport/socket_transport.h"

namespace linklab {

// The real clock: no event is handled before its time, and every hop is a datagram.
class RealDriver final : public Driver {
 public:
  // The clock starts as this returns.
  RealDriver(Network& network, const SocketOptions& options);

  void step(Time limit) override;
  Time now() const override { return engine_.now(); }
  Time next_due() const override { return engine_.next_due(); }
  Time lag() const override { return lag_; }
  HostCounts host_counts() override;

  const SocketTransport& transport() const { return transport_; }

 private:
  WallClock clock_;
  Reactor reactor_;
  SocketTransport transport_;
  Engine engine_;
  Pacer pacer_;
  Time lag_{};
};

}  // namespace linklab
