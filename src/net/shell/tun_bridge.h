#pragma once

#include <atomic>

#include "net/gateway.h"
#include "net/shell/client_shutdown.h"
#include "net/shell/net_namespace.h"

namespace linklab {

// The gateway of `shell`. It connects a client command and a server command, each in a network namespace of its own,
// through the emulated links.
class TunBridge final : public Gateway {
 public:
  struct Commands {
    std::vector<std::string> client;
    std::vector<std::string> server;
    bool client_prints_to_stderr = false;
    bool server_prints_to_stderr = false;
    ClientShutdown::Options shutdown;
  };

  static const HostAddresses kClient;
  static const HostAddresses kServer;

  explicit TunBridge(const Commands& commands);

  // Waits up to that long for the server to listen. A server that fails first is an error.
  void start_server(Time timeout, const std::atomic<bool>& interrupted);
  void start_client() { client_.start(); }
  std::vector<int> control_sockets() const { return {client_.control_socket(), server_.control_socket()}; }
  // It is set when the run is over, if a signal was the cause.
  const std::atomic<bool>& was_interrupted() const { return shutdown_.was_interrupted(); }
  // Stops both, and returns the client's exit status.
  int stop();

  void start_reading(Ingress& ingress) override;
  void report_host_drops() override;
  size_t send(std::span<Hop* const> hops) override;
  // Writing to a TUN device also runs the receiving side's network stack, up to the reply of a ping.
  bool delivers_at_start_of_send() const override { return true; }
  bool is_over(Time now) override;
  Time overtime() const override { return shutdown_.longest_time(); }

 private:
  void on_ready(std::optional<Direction> direction);
  void read(Direction direction);
  NetNamespace& source_of(Direction direction) { return direction == kUp ? client_ : server_; }

  Ingress* ingress_ = nullptr;
  NetNamespace server_;
  NetNamespace client_;
  ClientShutdown shutdown_;
  bool server_began_on_loopback_ = false;
  EventLoop::Handle stall_timer_;
  Time last_callback_{};
  // The length of the latest stall, and for each device until when its packets may still be those that came during it.
  Time stall_{};
  std::array<Time, kDirections> stall_backlog_until_{};
  std::array<uint64_t, kDirections> drops_{};
  std::vector<char> packet_ = std::vector<char>(UINT16_MAX);
};

}  // namespace linklab
