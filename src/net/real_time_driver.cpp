#include "net/real_time_driver.h"

#include <fcntl.h>
#include <spdlog/spdlog.h>
#include <sys/eventfd.h>
#include "core/error.h"

namespace linklab {

RealTimeDriver::RealTimeDriver(Network& network, const SocketOptions& options,
                               const std::optional<RealPrograms>& programs)
    : gateway_(programs ? programs->gateway : nullptr),
      own_loop_(programs ? nullptr : std::make_unique<EventLoop>()),
      loop_(programs ? gateway_->loop() : *own_loop_),
      sockets_(network, loop_, clock_, options),
      boundary_(programs ? std::make_unique<GatewayTransport>(network, sockets_, clock_, *programs) : nullptr),
      engine_(network, programs ? static_cast<Transport*>(boundary_.get()) : &sockets_),
      pacer_(loop_, clock_, programs ? Pacer::Input::kUrgent : Pacer::Input::kCanWait) {
  for (NodeId node = 0; node < network.nodes.size(); ++node)
    spdlog::debug("node {} is at {}", node, sockets_.address_of(node).text());
  if (boundary_) boundary_->start(engine_);
  clock_.start();
}

RealTimeDriver::RealTimeDriver(Network& network, const SocketOptions& options, const Peers& peers)
    : loop_(*peers.loop),
      sockets_(network, loop_, clock_, options),
      boundary_(std::make_unique<PeerTransport>(network, sockets_, clock_, peers, options.offload)),
      engine_(network, boundary_.get()),
      pacer_(loop_, clock_, Pacer::Input::kUrgent) {
  boundary_->start(engine_);
  clock_.start(peers.start);
}

Time RealTimeDriver::wait(Time limit) {
  wall_ = pacer_.wait_until(std::min(engine_.next_due(), limit));
  loop_.dispatch();
  return wall_;
}

void RealTimeDriver::wake_on(int event) {
  Descriptor copy(fcntl(event, F_DUPFD_CLOEXEC, 0));
  if (!copy) throw system_failure("wait for changes", kOpenFilesAdvice);
  wake_event_ = loop_.adopt(std::move(copy));
  wake_event_.watch([this] {
    eventfd_t count = 0;
    eventfd_read(wake_event_.descriptor(), &count);
  });
}

void RealTimeDriver::catch_up(Time horizon) {
  horizon_ = std::max(horizon_, horizon);
  engine_.advance_until(boundary_ ? boundary_->advance_horizon(horizon) : horizon);
}

HostCounts RealTimeDriver::host_counts() {
  sockets_.drain_sockets();
  HostCounts counts = sockets_.counts();
  counts.spare = pacer_.idle_time();
  if (boundary_) {
    const HostCounts crossing = boundary_->counts();
    counts.datagrams += crossing.datagrams;
    counts.drops += crossing.drops;
    counts.strangers += crossing.strangers;
  }
  return counts;
}

}  // namespace linklab
