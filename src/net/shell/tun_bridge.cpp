#include "net/shell/tun_bridge.h"

#include <poll.h>
#include <spdlog/spdlog.h>

#include <csignal>

#include "core/text/text.h"

namespace linklab {
namespace {

constexpr uint32_t kNewsKey = kDirections;
// What a client sent last, and what its kernel still sends for it, gets through.
constexpr Time kQuietEnd = std::chrono::milliseconds(20);
constexpr Time kLongestEnd = std::chrono::seconds(3);

// The kernel's own neighbour and multicast messages come at random times, and would shift a seed's losses.
bool is_ipv6_multicast(std::span<const char> packet) {
  constexpr size_t kDestination = 24;
  return packet.size() > kDestination && (packet[0] & 0xf0) == 0x60 && (packet[kDestination] & 0xff) == 0xff;
}

}  // namespace

const HostAddresses TunBridge::kClient = {"10.0.0.2", "fd00::2"};
const HostAddresses TunBridge::kServer = {"10.0.0.1", "fd00::1"};

TunBridge::TunBridge(const Commands& commands)
    : server_({commands.server, kServer, kClient, SIGTERM, false, commands.print_to_errors}),
      client_({commands.client, kClient, kServer, SIGINT, true, commands.print_to_errors}, &server_) {
  if (!inputs().add(client_.tun(), kUp) || !inputs().add(server_.tun(), kDown) ||
      !inputs().add(client_.channel(), kNewsKey))
    throw system_failure("watch for input");
}

void TunBridge::start_server(Time patience, const std::atomic<bool>& interrupted) {
  server_.start();
  const WallClock clock;
  for (bool has_said = false; !interrupted && patience > Time() && !server_.has_listener(); poll(nullptr, 0, 5)) {
    server_.read_news();
    if (server_.is_empty() && server_.status() != 0) {
      throw RunError(fmt::format("the server ended with status {} before it listened\n  Check the command of --server.",
                                 *server_.status()));
    }
    if (server_.is_empty()) return;
    if (clock.now() >= patience) {
      spdlog::warn("the server does not listen yet, so the client starts without it. --wait changes how long it has.");
      return;
    }
    if (clock.now() > std::chrono::seconds(1) && !std::exchange(has_said, true))
      spdlog::info("waiting up to {} for the server to listen", format_time(to_seconds(patience)));
  }
}

int TunBridge::stop() {
  server_.read_news();
  if (server_.status().value_or(0) != 0)
    spdlog::warn("the server had already ended, with status {}", *server_.status());
  client_.stop();
  server_.stop();
  return client_.status().value_or(128 + SIGKILL);
}

Time TunBridge::receive(const WallClock& clock, Intake& intake) {
  for (const epoll_event& event : inputs().ready()) {
    if (event.data.u32 != kNewsKey) {
      read(static_cast<Direction>(event.data.u32), clock, intake);
      continue;
    }
    client_.read_news();
    if (!client_.status()) continue;
    client_ended_ = clock.now();
    inputs().remove(client_.channel());
  }
  return kNever;
}

// A TUN device gives no timestamps, so a packet arrives when it is read.
void TunBridge::read(Direction direction, const WallClock& clock, Intake& intake) {
  constexpr int kMaxReads = 32;
  for (int i = 0; i < kMaxReads; ++i) {
    const Time now = clock.now();
    const ssize_t size = ::read(source_of(direction).tun(), packet_.data(), packet_.size());
    // The command has removed its device.
    if (size < 0 && errno == EBADFD) inputs().remove(source_of(direction).tun());
    if (size <= 0) return;
    const auto bytes = std::span(packet_).first(size);
    if (!is_ipv6_multicast(bytes)) intake.take({.at = now, .direction = direction, .bytes = bytes});
  }
}

void TunBridge::count_overflows(Intake& intake) {
  for (const Direction direction : {kUp, kDown}) {
    const uint64_t drops = std::max(source_of(direction).count_drops(), drops_[direction]);
    intake.overflow(direction, drops - std::exchange(drops_[direction], drops));
  }
}

// The kernel refuses a packet whose damage hit the IP version. That is the link's doing, and not the host's.
size_t TunBridge::send(std::span<Hop* const> hops) {
  const Packet& packet = *hops.front()->packet;
  const int tun = (packet.sender == kUp ? server_ : client_).tun();
  return write(tun, packet.payload.data(), packet.payload.size()) >= 0 || packet.damaged ? 1 : 0;
}

bool TunBridge::is_over(Time now) const {
  return client_ended_ &&
         (now - kLongestEnd >= *client_ended_ || now - kQuietEnd >= std::max(*client_ended_, quiet_since(0)));
}

}  // namespace linklab
