#include "net/real_driver.h"

#include <spdlog/spdlog.h>

namespace linklab {

RealDriver::RealDriver(Network& network, const SocketOptions& options)
    : transport_(network, reactor_, clock_, options), engine_(network, &transport_), pacer_(reactor_, clock_) {
  for (NodeId node = 0; node < network.nodes.size(); ++node) {
    spdlog::debug("node {} is at 127.0.0.1:{}", node, ntohs(transport_.address_of(node).sin_port));
  }
  clock_.start();
}

void RealDriver::step(Time limit) {
  const Time wall = pacer_.wait_until(std::min(engine_.next_due(), limit));
  engine_.sweep(std::min(wall, limit));
  lag_ = wall - engine_.now();
}

HostCounts RealDriver::host_counts() {
  transport_.clear_sockets();
  HostCounts counts = transport_.counts();
  counts.spare = pacer_.spare();
  return counts;
}

}  // namespace linklab
