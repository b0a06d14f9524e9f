#pragma once

#include <atomic>

#include "net/gateway.h"
#include "net/shell/net_namespace.h"

namespace linklab {

// The gateway of `shell`. It connects a client command and a server command, each in a network namespace of its own,
// through the emulated links.
class TunBridge final : public Gateway {
 public:
  struct Commands {
    std::vector<std::string> client;
    std::vector<std::string> server;
    bool print_to_stderr = false;
  };

  static const HostAddresses kClient;
  static const HostAddresses kServer;

  explicit TunBridge(const Commands& commands);

  // Waits up to that long for the server to listen. A server that fails first is an error.
  void start_server(Time timeout, const std::atomic<bool>& interrupted);
  void start_client() { client_.start(); }
  // Stops both, and returns the client's exit status.
  int stop();

  void start_reading(Ingress& ingress) override;
  void report_host_drops() override;
  size_t send(std::span<Hop* const> hops) override;
  bool is_over(Time now) override;

 private:
  void read(Direction direction);
  NetNamespace& source_of(Direction direction) { return direction == kUp ? client_ : server_; }

  Ingress* ingress_ = nullptr;
  NetNamespace server_;
  NetNamespace client_;
  std::optional<Time> client_ended_;
  std::array<uint64_t, kDirections> drops_{};
  std::vector<char> packet_ = std::vector<char>(UINT16_MAX);
};

}  // namespace linklab
