#include "net/relay_driver.h"

#include <algorithm>

#include "core/limits.h"

namespace linklab {
namespace {

// Looking once more just before a deadline would make that packet later than it could make an arrival.
constexpr Time kFreshLook = std::chrono::microseconds(4);

bool is_real(const Packet& packet) { return packet.kind == PacketKind::kData && packet.sender < kDirections; }

}  // namespace

RelayDriver::RelayDriver(Network& network, Gateway& gateway, const SocketOptions& options, Bounds bounds)
    : network_(network),
      gateway_(gateway),
      bounds_(bounds),
      sockets_(network, reactor_, clock_, options),
      engine_(network, this),
      pacer_(reactor_, clock_, [this] { return has_input(); }) {
  reactor_.wake_on(gateway.inputs().descriptor());
  clock_.start();
}

bool RelayDriver::has_input() {
  const bool any = !gateway_.inputs().ready().empty();
  last_quiet_ = any ? -kLongestTime : clock_.now();
  return any;
}

void RelayDriver::step(Time limit) {
  const Time wall = pacer_.wait_until(std::min(engine_.next_due(), limit));
  const Time unread = wall - last_quiet_ < kFreshLook ? kNever : gateway_.receive(clock_, *this);
  report_overflows();
  swept_ = std::max(swept_, std::min({wall, unread, limit}));
  engine_.sweep(swept_);
  lag_ = wall - engine_.now();
}

void RelayDriver::take(const Arrival& arrival) {
  if (network_.pool.in_use() >= bounds_.max_in_flight || gateway_.bytes_held() >= limits::kPayloadBytesInFlight) {
    overflow(arrival.direction, 1);
    return;
  }
  Packet& packet = network_.pool.acquire();
  // The pool would otherwise keep the memory of the largest packets for good.
  if (packet.payload.capacity() > 2 * arrival.bytes.size() + 2048) packet.payload.shrink_to_fit();
  packet.payload.assign(arrival.bytes.data(), arrival.bytes.size());
  packet.station = arrival.station;
  packet.number = arrival.client;
  const Time at = std::max(arrival.at, swept_ + Time(1));
  packet.lateness = at - std::max(arrival.at, Time());
  engine_.bring_in({at, &packet, arrival.direction, arrival.direction});
  gateway_.hold(arrival);
  ++counts_.datagrams;
}

void RelayDriver::overflow(Direction direction, uint64_t count) {
  overflows_[direction] += count;
  counts_.datagrams += count;
  counts_.drops += count;
}

// Only counts change, so the sender need not take this in turn.
void RelayDriver::report_overflows() {
  for (const Direction direction : {kUp, kDown}) {
    if (overflows_[direction] == 0) continue;
    Packet& notice = network_.pool.acquire();
    notice.kind = PacketKind::kOverflow;
    notice.number = std::exchange(overflows_[direction], 0);
    network_.nodes[direction]->take(notice, swept_);
  }
}

void RelayDriver::carry(std::span<Hop> hops) {
  leaving_.clear();
  emulated_.clear();
  for (Hop& hop : hops) {
    if (!is_real(*hop.packet)) {
      emulated_.push_back(&hop);
    } else if (hop.to >= bounds_.first_receiver) {
      leaving_.push_back(&hop);
    }
  }
  let_out();
  sockets_.carry_some(emulated_);
}

void RelayDriver::let_out() {
  for (std::span<Hop* const> rest = leaving_; !rest.empty();) {
    const size_t sent = gateway_.send(rest);
    const Time now = clock_.now();
    for (Hop* hop : rest.first(sent)) hop->packet->lateness += now - hop->at;
    if (sent == 0) {
      network_.on_host_drop(*rest.front());
      rest.front()->packet = nullptr;
      ++counts_.drops;
    }
    counts_.datagrams += std::max<size_t>(sent, 1);
    rest = rest.subspan(std::max<size_t>(sent, 1));
  }
}

HostCounts RelayDriver::host_counts() {
  gateway_.count_overflows(*this);
  report_overflows();
  sockets_.clear_sockets();
  const HostCounts& emulated = sockets_.counts();
  return {counts_.datagrams + emulated.datagrams, counts_.drops + emulated.drops, emulated.strangers, pacer_.spare()};
}

}  // namespace linklab
