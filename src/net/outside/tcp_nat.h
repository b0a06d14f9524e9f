#pragma once

#include <atomic>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "core/network/ip_packet.h"
#include "net/outside/tcp_splicer.h"
#include "net/shell/net_namespace.h"

namespace linklab {

// Leads TCP connections from the emulated network to servers outside it. The kernel of one namespace is the far end of
// each connection, so that both ends have real congestion control. A second connection leads on to the server.
//
// That kernel has one listening port for all of them. So this class rewrites each segment's destination to that port,
// and its source port to a number that stands for the connection. The SYN is held back until the server has answered,
// so a closed port is refused, and an unreachable address is not taken for a good one.
class TcpNat {
 public:
  // `mss` limits the segments that the namespace sends.
  TcpNat(NetNamespace& inside, const HostAddresses& own, int mss);

  // Both are for the thread that keeps time. The first takes a segment that has crossed the links and is meant for
  // `server`, and returns whether to hand it to the kernel now. The second restores one that the kernel has sent.
  bool translate(std::string& packet, const TcpFields& tcp, const Endpoint& server);
  void restore(std::span<char> packet);

  // The connections whose server could not be reached.
  uint64_t failures() const { return failures_; }

 private:
  struct Connection {
    TcpEndpoints endpoints;
    uint32_t first_sequence = 0;
  };
  struct Pending {
    // It is empty while the server has not answered.
    Descriptor server;
    std::chrono::steady_clock::time_point since;
  };

  uint16_t number_for(const TcpFields& tcp);
  void open(uint16_t number, std::string syn, const Endpoint& server);
  void on_connection(Descriptor connection, uint16_t number);

  int tun_;
  std::array<std::string, 2> own_;
  // These belong to the thread that keeps time.
  std::map<TcpEndpoints, uint16_t> numbers_;
  std::vector<Connection> connections_;
  uint16_t last_number_ = 0;
  // Whether each number is in use.
  std::vector<std::atomic<bool>> is_open_;
  std::atomic<uint64_t> failures_{0};
  // These belong to the splicer's thread.
  std::map<uint16_t, Pending> pending_;
  std::chrono::steady_clock::time_point next_expiry_;
  TcpSplicer splicer_;
};

}  // namespace linklab
