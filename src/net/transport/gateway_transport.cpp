#include "net/transport/gateway_transport.h"

#include "core/limits.h"
#include "core/network/real_headers.h"

namespace linklab {

GatewayTransport::GatewayTransport(Network& network, SocketTransport& sockets, const WallClock& clock,
                                   const RealPrograms& programs)
    : network_(network), sockets_(sockets), clock_(clock), programs_(programs), gateway_(*programs.gateway) {}

void GatewayTransport::start(Engine& engine) {
  engine_ = &engine;
  gateway_.start_reading(*this);
}

Time GatewayTransport::advance_horizon(Time wanted) {
  tell_senders_of_drops();
  return horizon_ = std::max(horizon_, std::min(wanted, std::exchange(unread_since_, kNever)));
}

bool GatewayTransport::receive(const Arrival& arrival) {
  if (network_.pool.in_use() >= programs_.max_in_flight || gateway_.bytes_held() >= limits::kPayloadBytesInFlight) {
    count_host_drops(arrival.sender, 1);
    return false;
  }
  Packet& packet = network_.pool.acquire();
  // The pool would otherwise keep the memory of the largest packets for good.
  if (packet.payload.capacity() > 2 * arrival.bytes.size() + 2048) packet.payload.shrink_to_fit();
  packet.payload.assign(arrival.bytes.data(), arrival.bytes.size());
  packet.station = arrival.station;
  packet.protocol.set(RealClientHeader{arrival.client, arrival.flow, arrival.traffic_class, arrival.route,
                                       arrival.sequence, arrival.signal});
  if (const uint8_t ecn = arrival.traffic_class & kEcnMask; ecn != 0)
    packet.ecn = ecn == kEcnMask ? Ecn::kCongestionExperienced : Ecn::kCapable;
  const Time at = std::max(arrival.at, horizon_ + Time(1));
  packet.lateness = at - std::max(arrival.at, Time()) + arrival.unnoticed;
  engine_->inject({at, &packet, arrival.sender, arrival.sender});
  gateway_.hold(arrival);
  ++counts_.datagrams;
  return true;
}

void GatewayTransport::count_host_drops(uint32_t sender, uint64_t count) {
  if (count > 0) unreported_drops_[sender] += count;
  counts_.datagrams += count;
  counts_.drops += count;
}

// The notice changes nothing but counts, so it need not go through the engine.
void GatewayTransport::tell_senders_of_drops() {
  for (const auto& [sender, count] : unreported_drops_) {
    Packet& notice = network_.pool.acquire();
    notice.kind = PacketKind::kControl;
    notice.protocol.set(HostDropsHeader{count});
    network_.nodes[sender]->receive(notice, horizon_);
  }
  unreported_drops_.clear();
}

void GatewayTransport::carry(std::span<Hop> hops) {
  leaving_.clear();
  for (Hop& hop : hops) {
    const bool is_real = hop.packet->is_data() && hop.packet->sender < programs_.senders;
    if (!is_real) {
      emulated_.push_back(&hop);
    } else if (hop.to >= programs_.first_receiver) {
      leaving_.push_back(&hop);
    }
  }
  hand_to_programs();
  sockets_.carry_selected(emulated_);
}

void GatewayTransport::hand_to_programs() {
  for (std::span<Hop* const> rest = leaving_; !rest.empty();) {
    const Time start = clock_.now();
    const size_t sent = gateway_.send(rest);
    const Time now = gateway_.delivers_at_start_of_send() ? start : clock_.now();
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

HostCounts GatewayTransport::counts() {
  gateway_.report_host_drops();
  tell_senders_of_drops();
  return counts_;
}

}  // namespace linklab
