#include "net/shell/tun_bridge.h"

#include <spdlog/spdlog.h>

#include <csignal>

#include "core/network/ip_header.h"
#include "core/text/text.h"

namespace linklab {
namespace {

// A timer of this period shows whether linklab is running. If it is late by more than the tolerance, linklab has
// stalled.
constexpr Time kStallCheckPeriod = std::chrono::milliseconds(5);
constexpr Time kStallTolerance = std::chrono::milliseconds(1);

// The kernel's own neighbour and multicast messages come at random times, and would shift a seed's losses.
bool is_ipv6_multicast(std::span<const char> packet) {
  constexpr size_t kDestination = 24;
  return packet.size() > kDestination && (packet[0] & 0xf0) == 0x60 && (packet[kDestination] & 0xff) == 0xff;
}

}  // namespace

const HostAddresses TunBridge::kClient = {"10.0.0.2", "fd00::2"};
const HostAddresses TunBridge::kServer = {"10.0.0.1", "fd00::1"};

TunBridge::TunBridge(const Commands& commands)
    : server_(loop(), {commands.server, kServer, kClient, SIGTERM, false, commands.server_prints_to_stderr}),
      client_(loop(), {commands.client, kClient, kServer, SIGINT, true, commands.client_prints_to_stderr}, &server_),
      shutdown_(commands.shutdown) {}

void TunBridge::start_server(Time timeout, const std::atomic<bool>& interrupted) {
  server_.start();
  const WallClock clock;
  for (bool has_logged = false;
       !interrupted && timeout > Time() && server_.listeners() == NetNamespace::Listeners::kNone;) {
    loop().sleep_until(clock.moment(clock.now() + std::chrono::milliseconds(5)));
    loop().dispatch();
    if (server_.is_empty() && server_.status() != 0) {
      throw RunError(fmt::format("the server ended with status {} before it listened\n  Check the command of --server.",
                                 *server_.status()));
    }
    if (server_.is_empty()) return;
    if (clock.now() >= timeout) {
      spdlog::warn("the server does not listen yet, so the client starts without it. --wait changes how long it has.");
      return;
    }
    if (clock.now() > std::chrono::seconds(1) && !std::exchange(has_logged, true))
      spdlog::info("waiting up to {} for the server to listen", format_time(to_seconds(timeout)));
  }
  server_began_on_loopback_ = server_.listeners() == NetNamespace::Listeners::kOnLoopbackOnly;
}

int TunBridge::stop() {
  if (server_.status().value_or(0) != 0)
    spdlog::warn("the server had already ended, with status {}", *server_.status());
  const NetNamespace::Listeners listeners = server_.listeners();
  if (listeners == NetNamespace::Listeners::kOnLoopbackOnly ||
      (listeners == NetNamespace::Listeners::kNone && server_began_on_loopback_)) {
    spdlog::warn(
        "the server listened on its own loopback address only, such as 127.0.0.1, which the client cannot reach. "
        "Make it listen on 0.0.0.0 or {}.",
        kServer.v4);
  }
  if (shutdown_.grace_ran_out() && !client_.status())
    spdlog::warn("the client did not end after it was signalled, so it is killed. --grace changes how long it has.");
  client_.stop();
  server_.stop();
  return client_.status().value_or(128 + SIGKILL);
}

void TunBridge::start_reading(Ingress& ingress) {
  ingress_ = &ingress;
  for (const Direction direction : {kUp, kDown})
    source_of(direction).tun().watch([this, direction] { on_ready(direction); });
  stall_timer_ = loop().periodic_timer(kStallCheckPeriod);
  stall_timer_.watch([this] { on_ready(std::nullopt); });
}

// Packets that are waiting after a stall may have come at any time during it, so each counts as late by all of it.
void TunBridge::on_ready(std::optional<Direction> direction) {
  const Time now = ingress_->clock().now();
  const Time stall = now - std::exchange(last_callback_, now) - kStallCheckPeriod;
  if (stall > kStallTolerance) {
    stall_ = stall;
    // Under a flood a device is never found empty, so the backlog also has a time limit.
    stall_backlog_until_.fill(now + stall);
    for (const Direction either : {kUp, kDown}) read(either);
  } else if (direction) {
    read(*direction);
  }
}

// A TUN device gives no timestamps, so a packet arrives when it is read.
void TunBridge::read(Direction direction) {
  constexpr int kMaxReads = 32;
  EventLoop::Handle& tun = source_of(direction).tun();
  for (int i = 0; i < kMaxReads; ++i) {
    const Time now = ingress_->clock().now();
    const ssize_t size = ::read(tun.descriptor(), packet_.data(), packet_.size());
    // The command has removed its device.
    if (size < 0 && errno == EBADFD) tun.stop_watching();
    if (size <= 0) {
      stall_backlog_until_[direction] = {};
      return;
    }
    const auto bytes = std::span(packet_).first(size);
    if (is_ipv6_multicast(bytes)) continue;
    const std::string_view packet(bytes.data(), bytes.size());
    ingress_->receive({.at = now,
                       .direction = direction,
                       .bytes = bytes,
                       .flow = flow_hash(packet),
                       .traffic_class = traffic_class_of(packet),
                       .unnoticed = now < stall_backlog_until_[direction] ? stall_ : Time()});
  }
}

void TunBridge::report_host_drops() {
  for (const Direction direction : {kUp, kDown}) {
    const uint64_t drops = std::max(source_of(direction).count_drops(), drops_[direction]);
    ingress_->count_host_drops(direction, drops - std::exchange(drops_[direction], drops));
  }
}

// The kernel refuses a packet whose damage hit the IP version. That loss is caused by the link, and not by the host.
size_t TunBridge::send(std::span<Hop* const> hops) {
  Packet& packet = *hops.front()->packet;
  if (packet.ecn == Ecn::kCongestionExperienced) mark_congestion_experienced(packet.payload);
  const int tun = (packet.sender == kUp ? server_ : client_).tun().descriptor();
  return write(tun, packet.payload.data(), packet.payload.size()) >= 0 || packet.damaged ? 1 : 0;
}

bool TunBridge::is_over(Time now) {
  const ClientShutdown::State state{now, client_.status(), client_.is_empty(), idle_since(0), count_interrupts()};
  const ClientShutdown::Action action = shutdown_.update(state);
  if (action == ClientShutdown::Action::kSignalClient) client_.ask_to_stop();
  return action == ClientShutdown::Action::kEndRun;
}

}  // namespace linklab
