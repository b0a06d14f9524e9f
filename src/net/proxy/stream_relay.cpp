#include "net/proxy/stream_relay.h"

#include <netinet/tcp.h>
#include <spdlog/spdlog.h>

#include "core/network/real_headers.h"

namespace linklab {
namespace {

// Reading stops while this many pieces wait at the links, so that a fast writer does not fill a queue without end.
constexpr size_t kMaxQueuedPieces = 32;
// The other limits are those of a stream in the links, as a TCP window is, of its unread data, and of all streams.
constexpr size_t kMaxBytesInLinks = 16 << 20;
constexpr size_t kMaxArrivedBytes = 128 << 10;
constexpr size_t kMaxHeldBytes = 128 << 20;
constexpr Time kResendPeriod = std::chrono::milliseconds(200);

Direction opposite(Direction direction) { return direction == kUp ? kDown : kUp; }

// A large receive buffer would hide the link's rate from the writer.
void prepare_stream_socket(int socket) {
  const int on = 1;
  const int buffer_bytes = 128 << 10;
  setsockopt(socket, SOL_SOCKET, SO_RCVBUF, &buffer_bytes, sizeof buffer_bytes);
  setsockopt(socket, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
}

}  // namespace

StreamRelay::StreamRelay(const TcpProxyOptions& options)
    : options_(options), listener_(loop().adopt(listen_for_clients(options_))) {}

void StreamRelay::start_reading(Ingress& ingress) {
  ingress_ = &ingress;
  listener_.watch([this] { accept_clients(); });
  // The loop cannot wait for a socket to take more, so this timer has the driver call `is_over`, which tries again.
  timer_ = loop().periodic_timer(std::chrono::milliseconds(2));
  timer_.watch([] {});
}

void StreamRelay::accept_clients() {
  for (;;) {
    Descriptor client(accept4(listener_.descriptor(), nullptr, nullptr, SOCK_CLOEXEC | SOCK_NONBLOCK));
    if (!client) return;
    if (connections_.size() == options_.max_connections) {
      if (counts_.refused++ == 0)
        spdlog::warn("a connection is reset, because all {} places are taken. Raise --max-clients.",
                     connections_.size());
      reset_on_close(client.get());
      continue;
    }
    prepare_stream_socket(client.get());
    const StreamId id(++counts_.connections, kUp);
    connections_[id.first].streams[kUp].source = loop().adopt(std::move(client));
    emit(id, Signal::kOpen);
    watch(id);
  }
}

void StreamRelay::watch(StreamId id) {
  connections_.at(id.first).streams[id.second].source.watch([this, id] { read(id); });
}

bool StreamRelay::has_room(Direction direction) const {
  return ingress_->packets_queued(direction) + fresh_pieces_[direction] < kMaxQueuedPieces;
}

bool StreamRelay::may_read(const Stream& stream, Direction direction) const {
  return has_room(direction) && stream.bytes_in_links < kMaxBytesInLinks && stream.arrived_bytes < kMaxArrivedBytes &&
         held_bytes_ < kMaxHeldBytes;
}

void StreamRelay::read(StreamId id) {
  constexpr int kMaxPiecesInTurn = 8;
  constexpr size_t kHeaders = 52;
  Stream& stream = connections_.at(id.first).streams[id.second];
  for (int i = 0; i < kMaxPiecesInTurn && !stream.has_ended; ++i) {
    if (!may_read(stream, id.second)) {
      stream.source.stop_watching();
      paused_.push_back(id);
      return;
    }
    std::string bytes(options_.mtu - kHeaders, '\0');
    const ssize_t size = recv(stream.source.descriptor(), bytes.data(), bytes.size(), 0);
    if (size < 0) {
      if (errno != EAGAIN) fail(id);
      return;
    }
    bytes.resize(size);
    connections_.at(id.first).is_established |= id.second == kDown;
    emit(id, size > 0 ? Signal::kData : Signal::kClose, std::move(bytes));
  }
}

// The socket that this stream is read from has failed, so the other end gets a reset after what was read before.
void StreamRelay::fail(StreamId id) {
  Connection& connection = connections_.at(id.first);
  if (id.second == kDown && !std::exchange(connection.is_established, true)) ++counts_.unreachable;
  if (!std::exchange(connection.streams[opposite(id.second)].is_written, true)) emit(id, Signal::kReset);
}

void StreamRelay::emit(StreamId id, Signal signal, std::string bytes) {
  Stream& stream = connections_.at(id.first).streams[id.second];
  stream.bytes_in_links += bytes.size();
  held_bytes_ += bytes.size();
  if (signal == Signal::kClose || signal == Signal::kReset) {
    stream.has_ended = true;
    if (stream.source) stream.source.stop_watching();
  }
  inject({id.first, id.second, stream.next_to_send++, signal, std::move(bytes)});
}

void StreamRelay::inject(const Piece& piece) {
  ++fresh_pieces_[piece.direction];
  const bool is_taken = ingress_->receive({.at = ingress_->clock().now(),
                                           .sender = piece.direction,
                                           .client = piece.connection,
                                           .bytes = piece.bytes,
                                           .flow = piece.connection,
                                           .sequence = piece.sequence,
                                           .signal = static_cast<uint32_t>(piece.signal)});
  if (!is_taken) dropped_.push_back(piece);
}

StreamRelay::Piece StreamRelay::piece_in(const Packet& packet) {
  const auto header = packet.protocol.get<RealClientHeader>();
  return {header.client, static_cast<Direction>(packet.sender), header.sequence, static_cast<Signal>(header.signal),
          packet.payload};
}

void StreamRelay::on_drop(const Packet& packet) { dropped_.push_back(piece_in(packet)); }

size_t StreamRelay::send(std::span<Hop* const> hops) {
  Piece piece = piece_in(*hops.front()->packet);
  const StreamId id(piece.connection, piece.direction);
  const auto found = connections_.find(id.first);
  if (found == connections_.end()) {
    held_bytes_ -= piece.bytes.size();
    return 1;
  }
  Stream& stream = found->second.streams[id.second];
  stream.bytes_in_links -= piece.bytes.size();
  stream.arrived_bytes += piece.bytes.size();
  stream.arrived.emplace(piece.sequence, std::move(piece));
  if (!blocked_.contains(id)) write_arrived(id);
  return 1;
}

void StreamRelay::write_arrived(StreamId id) {
  const auto found = connections_.find(id.first);
  if (found == connections_.end()) return;
  auto& streams = found->second.streams;
  Stream& stream = streams[id.second];
  for (auto next = stream.arrived.find(stream.next_to_write); next != stream.arrived.end();
       next = stream.arrived.find(++stream.next_to_write)) {
    if (!write_piece(id, next->second)) {
      blocked_.insert(id);
      return;
    }
    stream.arrived.erase(next);
  }
  if (!streams[kUp].is_written || !streams[kDown].is_written) return;
  held_bytes_ -= streams[kUp].arrived_bytes + streams[kDown].arrived_bytes;
  connections_.erase(found);
}

bool StreamRelay::write_piece(StreamId id, Piece& piece) {
  const StreamId back(id.first, opposite(id.second));
  Connection& connection = connections_.at(id.first);
  Stream& stream = connection.streams[id.second];
  EventLoop::Handle& sink = connection.streams[back.second].source;
  if (piece.signal == Signal::kOpen) {
    Descriptor server(socket(options_.server.get()->sa_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
    prepare_stream_socket(server.get());
    const bool has_begun =
        connect(server.get(), options_.server.get(), options_.server.length) == 0 || errno == EINPROGRESS;
    if (has_begun) sink = loop().adopt(std::move(server));
    has_begun ? watch(back) : fail(back);
    return true;
  }
  if (piece.signal == Signal::kReset) {
    if (sink) reset_on_close(sink.descriptor());
    stream.is_written = connection.streams[back.second].is_written = true;
    return true;
  }
  // Sending nothing tells whether the socket has connected, before which a half-close would abort it.
  const auto size = static_cast<ssize_t>(piece.bytes.size());
  const ssize_t sent = stream.is_written ? size : ::send(sink.descriptor(), piece.bytes.data(), size, MSG_NOSIGNAL);
  if (sent < 0 && errno == EAGAIN) return false;
  sent < 0 ? fail(back) : void(connection.is_established = true);
  const size_t done = sent < 0 ? size : sent;
  piece.bytes.erase(0, done);
  stream.arrived_bytes -= done;
  held_bytes_ -= done;
  if (piece.signal == Signal::kClose && !std::exchange(stream.is_written, true)) shutdown(sink.descriptor(), SHUT_WR);
  return piece.bytes.empty();
}

bool StreamRelay::is_over(Time now) {
  fresh_pieces_ = {};
  for (const StreamId& id : std::exchange(blocked_, {})) write_arrived(id);
  if (now >= next_resend_) {
    next_resend_ = now + kResendPeriod;
    for (const Piece& piece : std::exchange(dropped_, {})) inject(piece);
  }
  // A stream keeps its place in the line until it has read, so that none waits for ever behind a faster one.
  for (size_t place = 0; place < paused_.size() && (has_room(kUp) || has_room(kDown));) {
    const StreamId id = paused_[place];
    const auto found = connections_.find(id.first);
    const bool is_gone = found == connections_.end() || found->second.streams[id.second].has_ended;
    if (!is_gone && !may_read(found->second.streams[id.second], id.second)) {
      ++place;
      continue;
    }
    paused_.erase(paused_.begin() + static_cast<ptrdiff_t>(place));
    if (is_gone) continue;
    watch(id);
    read(id);
  }
  return false;
}

}  // namespace linklab
