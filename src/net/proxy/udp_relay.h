#pragma once

#include <map>
#include <optional>
#include <set>

#include "net/gateway.h"
#include "net/io/datagram_io.h"

namespace linklab {

// The gateway of `proxy`. It takes datagrams from any number of clients to one server, and the replies back.
// Each client is a station, and has a socket of its own that is connected to the server. The kernel therefore lets in
// replies from the server only.
class UdpRelay final : public Gateway {
 public:
  struct Options {
    Endpoint listen;
    Endpoint server;
    uint32_t max_clients = 1;
    // A client that has had no packet under way for this long gives up its station.
    Time idle{};
  };

  struct Counts {
    uint64_t clients = 0;
    uint64_t expired = 0;
    uint64_t refused = 0;
    // Datagrams that were answered with an ICMP error in place of reaching the server.
    uint64_t unreachable = 0;
  };

  explicit UdpRelay(const Options& options);

  const Endpoint& address() const { return options_.listen; }
  const Counts& counts() const { return counts_; }

  void start_reading(Ingress& ingress) override;
  void report_host_drops() override;
  size_t send(std::span<Hop* const> hops) override;

 private:
  struct Socket {
    EventLoop::Handle handle;
    uint32_t drops = 0;
    // Timestamps from different cores can be slightly out of order, so no arrival is put before this one.
    Time latest_arrival{};
  };

  struct Client {
    Endpoint address;
    DatagramIo::LocalAddress reply_from;
    uint64_t number = 0;
    Time first_seen{};
    Socket upstream;
  };

  // An address in a form that can be compared.
  using AddressKey = std::array<char, sizeof(sockaddr_in6)>;

  static AddressKey key_of(const Endpoint& address);
  // `station` is absent for the listening socket.
  void read(Socket& socket, std::optional<uint32_t> station);
  void report_host_drops(Socket& socket, Direction direction);
  void count_unreachable(const Socket& upstream);
  std::optional<uint32_t> station_of(const DatagramIo::Metadata& datagram, Time now);
  std::optional<uint32_t> admit(const DatagramIo::Metadata& datagram, Time now);
  void expire_idle_clients(Time now);
  Client* client_of(const Packet& packet);

  Options options_;
  Ingress* ingress_ = nullptr;
  Socket listener_;
  EventLoop::Handle expiry_timer_;
  Time next_expiry_{};
  std::map<AddressKey, uint32_t> stations_;
  std::vector<std::optional<Client>> clients_;
  std::set<uint32_t> vacant_;
  DatagramIo io_;
  TimestampConverter timestamps_;
  std::vector<DatagramIo::Outgoing> outgoing_;
  Counts counts_;
};

}  // namespace linklab
