#include "net/real_time_driver.h"

#include <spdlog/spdlog.h>

namespace linklab {

RealTimeDriver::RealTimeDriver(Network& network, const SocketOptions& options,
                               const std::optional<RealPrograms>& programs)
    : gateway_(programs ? programs->gateway : nullptr),
      own_loop_(programs ? nullptr : std::make_unique<EventLoop>()),
      loop_(programs ? gateway_->loop() : *own_loop_),
      sockets_(network, loop_, clock_, options),
      real_packets_(programs ? std::make_unique<GatewayTransport>(network, sockets_, clock_, *programs) : nullptr),
      engine_(network, programs ? static_cast<Transport*>(real_packets_.get()) : &sockets_),
      pacer_(loop_, clock_, programs ? Pacer::Input::kUrgent : Pacer::Input::kCanWait) {
  for (NodeId node = 0; node < network.nodes.size(); ++node)
    spdlog::debug("node {} is at {}", node, sockets_.address_of(node).text());
  if (real_packets_) real_packets_->start(engine_);
  clock_.start();
}

void RealTimeDriver::step(Time limit) {
  const Time wall = pacer_.wait_until(std::min(engine_.next_due(), limit));
  loop_.dispatch();
  const Time horizon = std::min(wall, limit);
  engine_.advance_until(real_packets_ ? real_packets_->advance_horizon(horizon) : horizon);
  lag_ = wall - engine_.now();
}

HostCounts RealTimeDriver::host_counts() {
  sockets_.drain_sockets();
  HostCounts counts = sockets_.counts();
  counts.spare = pacer_.idle_time();
  if (real_packets_) {
    const HostCounts real = real_packets_->counts();
    counts.datagrams += real.datagrams;
    counts.drops += real.drops;
  }
  return counts;
}

}  // namespace linklab
