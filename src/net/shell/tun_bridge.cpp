#include "net/shell/tun_bridge.h"

#include <spdlog/spdlog.h>

#include <csignal>

#include "core/text/text.h"

namespace linklab {
namespace {

// After the client exits, the run goes on until the links are idle. Its last packets, such as a FIN, then get through.
constexpr Time kIdleBeforeEnd = std::chrono::milliseconds(20);
constexpr Time kMaxDrainTime = std::chrono::seconds(3);

// The kernel's own neighbour and multicast messages come at random times, and would shift a seed's losses.
bool is_ipv6_multicast(std::span<const char> packet) {
  constexpr size_t kDestination = 24;
  return packet.size() > kDestination && (packet[0] & 0xf0) == 0x60 && (packet[kDestination] & 0xff) == 0xff;
}

}  // namespace

const HostAddresses TunBridge::kClient = {"10.0.0.2", "fd00::2"};
const HostAddresses TunBridge::kServer = {"10.0.0.1", "fd00::1"};

TunBridge::TunBridge(const Commands& commands)
    : server_(loop(), {commands.server, kServer, kClient, SIGTERM, false, commands.print_to_stderr}),
      client_(loop(), {commands.client, kClient, kServer, SIGINT, true, commands.print_to_stderr}, &server_) {}

void TunBridge::start_server(Time timeout, const std::atomic<bool>& interrupted) {
  server_.start();
  const WallClock clock;
  for (bool has_logged = false; !interrupted && timeout > Time() && !server_.has_listener();) {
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
}

int TunBridge::stop() {
  if (server_.status().value_or(0) != 0)
    spdlog::warn("the server had already ended, with status {}", *server_.status());
  client_.stop();
  server_.stop();
  return client_.status().value_or(128 + SIGKILL);
}

void TunBridge::start_reading(Ingress& ingress) {
  ingress_ = &ingress;
  for (const Direction direction : {kUp, kDown})
    source_of(direction).tun().watch([this, direction] { read(direction); });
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
    if (size <= 0) return;
    const auto bytes = std::span(packet_).first(size);
    if (!is_ipv6_multicast(bytes)) ingress_->receive({.at = now, .direction = direction, .bytes = bytes});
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
  const Packet& packet = *hops.front()->packet;
  const int tun = (packet.sender == kUp ? server_ : client_).tun().descriptor();
  return write(tun, packet.payload.data(), packet.payload.size()) >= 0 || packet.damaged ? 1 : 0;
}

bool TunBridge::is_over(Time now) {
  if (client_.status() && !client_ended_) client_ended_ = ingress_->clock().now();
  return client_ended_ &&
         (now - kMaxDrainTime >= *client_ended_ || now - kIdleBeforeEnd >= std::max(*client_ended_, idle_since(0)));
}

}  // namespace linklab
