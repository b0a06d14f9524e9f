#pragma once

#include "net/clock/pacer.h"
#include "net/gateway.h"
#include "net/transport/socket_transport.h"

namespace linklab {

// The real clock, with real programs at both ends. A real packet's first and last hops are the programs' own datagrams.
// Between links it is handed over in memory, since the largest would not fit an envelope.
class RelayDriver final : public Driver, private Transport, private Intake {
 public:
  struct Bounds {
    // A real packet leaves when it is sent to this node or a later one.
    NodeId first_receiver = 0;
    size_t max_in_flight = 0;
  };

  RelayDriver(Network& network, Gateway& gateway, const SocketOptions& options, Bounds bounds);

  void step(Time limit) override;
  Time now() const override { return engine_.now(); }
  Time next_due() const override { return engine_.next_due(); }
  Time lag() const override { return lag_; }
  HostCounts host_counts() override;
  bool is_over() const override { return gateway_.is_over(now()); }

 private:
  void carry(std::span<Hop> hops) override;
  void take(const Arrival& arrival) override;
  void overflow(Direction direction, uint64_t count) override;
  bool has_input();
  void let_out();
  void report_overflows();

  Network& network_;
  Gateway& gateway_;
  Bounds bounds_;
  WallClock clock_;
  Reactor reactor_;
  SocketTransport sockets_;
  Engine engine_;
  Pacer pacer_;
  // Nodes may have got this far, so nothing can arrive until after it.
  Time swept_{};
  Time last_quiet_ = -kLongestTime;
  Time lag_{};
  std::array<uint64_t, kDirections> overflows_{};
  HostCounts counts_;
  std::vector<Hop*> leaving_;
  std::vector<Hop*> emulated_;
};

}  // namespace linklab
