#pragma once

#include <deque>
#include <map>
#include <set>

#include "net/gateway.h"
#include "net/proxy/tcp_proxy.h"

namespace linklab {

// The gateway of `proxy --tcp` where there are no namespaces. It cuts each byte stream into pieces, which get the
// links' delay and rate. There is no TCP between its two ends, so it cannot show what loss does.
//
// The opening, the half-close and the reset of a connection cross the links as empty pieces. A piece that is dropped,
// as by a link that is down, is sent again until it gets through.
class StreamRelay final : public Gateway {
 public:
  explicit StreamRelay(const TcpProxyOptions& options);

  const Endpoint& address() const { return options_.listen; }
  const TcpProxyCounts& counts() const { return counts_; }

  void start_reading(Ingress& ingress) override;
  void report_host_drops() override {}
  size_t send(std::span<Hop* const> hops) override;
  void on_drop(const Packet& packet) override;
  // The driver calls this after every step, which is when paused streams may go on.
  bool is_over(Time now) override;

 private:
  enum class Signal : uint32_t { kData, kOpen, kClose, kReset };
  struct Piece {
    uint64_t connection = 0;
    Direction direction = kUp;
    uint32_t sequence = 0;
    Signal signal = Signal::kData;
    std::string bytes;
  };
  // One direction of a connection, with the socket that it is read from.
  struct Stream {
    EventLoop::Handle source;
    uint32_t next_to_send = 0;
    uint32_t next_to_write = 0;
    // The pieces that have crossed the links, and that the other socket has not taken yet.
    std::map<uint32_t, Piece> arrived;
    size_t arrived_bytes = 0;
    size_t bytes_in_links = 0;
    bool has_ended = false;
    bool is_written = false;
  };
  struct Connection {
    std::array<Stream, kDirections> streams;
    bool is_established = false;
  };
  using StreamId = std::pair<uint64_t, Direction>;

  void accept_clients();
  void watch(StreamId id);
  bool has_room(Direction direction) const;
  bool may_read(const Stream& stream, Direction direction) const;
  void read(StreamId id);
  void emit(StreamId id, Signal signal, std::string bytes = {});
  void inject(const Piece& piece);
  static Piece piece_in(const Packet& packet);
  void write_arrived(StreamId id);
  // Returns false if the socket takes no more for now.
  bool write_piece(StreamId id, Piece& piece);
  void fail(StreamId id);

  TcpProxyOptions options_;
  Ingress* ingress_ = nullptr;
  EventLoop::Handle listener_;
  EventLoop::Handle timer_;
  std::map<uint64_t, Connection> connections_;
  // The streams that wait for room in the links, and those that wait for room in their socket.
  std::deque<StreamId> paused_;
  std::set<StreamId> blocked_;
  std::vector<Piece> dropped_;
  Time next_resend_{};
  // The pieces that were injected since the driver's last step, which the links do not count yet.
  std::array<size_t, kDirections> fresh_pieces_{};
  size_t held_bytes_ = 0;
  TcpProxyCounts counts_;
};

}  // namespace linklab
