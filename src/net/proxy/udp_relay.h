#pragma once

#include <map>
#include <optional>
#include <set>
#include <vector>

#include "net/gateway.h"
#include "net/io/stamped_batch.h"

namespace linklab {

// Takes datagrams from any number of clients to one server, and its replies back. Each client has a station,
// and a socket of its own that is connected to the server, so the kernel lets in nobody else's replies.
class UdpRelay final : public Gateway {
 public:
  struct Options {
    Endpoint listen;
    Endpoint server;
    uint32_t max_clients = 1;
    // A client that has had nothing under way for this long gives up its station.
    Time idle{};
  };
  struct Counts {
    uint64_t clients = 0;
    uint64_t expired = 0;
    uint64_t refused = 0;
  };

  explicit UdpRelay(const Options& options);

  const Endpoint& address() const { return options_.listen; }
  const Counts& counts() const { return counts_; }

  Time receive(const WallClock& clock, Intake& intake) override;
  void count_overflows(Intake& intake) override;
  size_t send(std::span<Hop* const> hops) override;

 private:
  struct Socket {
    Descriptor descriptor;
    uint32_t drops = 0;
    // Timestamps from different cores can be a little out of order.
    Time latest{};

    void count_overflows(Direction direction, Intake& intake);
  };
  struct Client {
    Endpoint address;
    ReplySource source;
    uint64_t number = 0;
    Time came{};
    Socket upstream;
  };
  using AddressKey = std::array<char, sizeof(sockaddr_in6)>;

  Time read(uint32_t key, const WallClock& clock, Intake& intake);
  std::optional<uint32_t> station_of(const StampedBatch::Datagram& datagram, Intake& intake);
  std::optional<uint32_t> admit(const StampedBatch::Datagram& datagram);
  void expire(Time now, Intake& intake);
  Client* client_of(const Packet& packet);

  Options options_;
  Socket listener_;
  std::map<AddressKey, uint32_t> stations_;
  std::vector<std::optional<Client>> clients_;
  std::set<uint32_t> vacant_;
  Time next_expiry_{};
  StampedBatch incoming_;
  std::array<mmsghdr, 64> headers_{};
  std::array<iovec, 64> payloads_{};
  Counts counts_;
};

}  // namespace linklab
