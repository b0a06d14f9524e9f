#include "net/proxy/udp_relay.h"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <bit>
#include <cstring>

#include "net/io/batch_io.h"

namespace linklab {
namespace {

constexpr uint32_t kListenerKey = UINT32_MAX;

Descriptor open_udp(const Endpoint& like) {
  Descriptor descriptor(socket(like.storage.sin6_family, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
  if (!descriptor) return descriptor;
  const int room = kReceiveBuffer;
  setsockopt(descriptor.get(), SOL_SOCKET, SO_SNDBUF, &room, sizeof room);
  set_receive_buffer(descriptor.get(), kReceiveBuffer);
  return descriptor;
}

Descriptor connect_udp(const Endpoint& to) {
  Descriptor descriptor = open_udp(to);
  return descriptor && connect(descriptor.get(), to.get(), to.length) == 0 ? std::move(descriptor) : Descriptor();
}

}  // namespace

UdpRelay::UdpRelay(const Options& options) : options_(options), listener_{open_udp(options.listen)} {
  Endpoint& address = options_.listen;
  const int listener = listener_.descriptor.get();
  if (listener < 0 || bind(listener, address.get(), address.length) != 0) {
    throw system_failure("listen on " + address.text(), errno == EADDRINUSE
                                                            ? "Stop the program that has that port, or choose another."
                                                            : "Choose an address of this host, and a port above 1023.");
  }
  getsockname(listener, address.get(), &address.length);
  StampedBatch::prepare(listener, address);
  if (!inputs().add(listener, kListenerKey)) throw system_failure("watch for input");

  const Descriptor trial = connect_udp(options.server);
  if (!trial) throw system_failure("reach " + options.server.text(), "Check the address of --to.");
  Endpoint server = options.server;
  Endpoint own = server;
  getpeername(trial.get(), server.get(), &server.length);
  getsockname(trial.get(), own.get(), &own.length);
  own.storage.sin6_port = server.storage.sin6_port;
  const bool is_local = server.is_loopback() || own.text() == server.text();
  if (server.text() == address.text() || (address.is_any() && is_local && server.port() == address.port()))
    throw InputError({"--to"}, "the proxy would send to itself",
                     "Give the server's address, and another port for --listen.");
}

void UdpRelay::Socket::count_overflows(Direction direction, Intake& intake) {
  const uint32_t now = drops_at(descriptor.get());
  intake.overflow(direction, now - std::exchange(drops, now));
}

void UdpRelay::count_overflows(Intake& intake) {
  listener_.count_overflows(kUp, intake);
  for (auto& client : clients_) {
    if (client) client->upstream.count_overflows(kDown, intake);
  }
}

Time UdpRelay::receive(const WallClock& clock, Intake& intake) {
  Time unread = kNever;
  for (const epoll_event& event : inputs().ready()) unread = std::min(unread, read(event.data.u32, clock, intake));
  if (clock.now() >= next_expiry_) expire(clock.now(), intake);
  return unread;
}

// Reading also clears the error that a server which is down leaves on the socket.
Time UdpRelay::read(uint32_t key, const WallClock& clock, Intake& intake) {
  const Direction direction = key == kListenerKey ? kUp : kDown;
  if (direction == kDown && !clients_[key]) return kNever;
  Socket& socket = direction == kUp ? listener_ : clients_[key]->upstream;
  const auto datagrams = incoming_.receive(socket.descriptor.get(), clock);
  for (const StampedBatch::Datagram& datagram : datagrams) {
    socket.latest = std::max(socket.latest, datagram.at);
    const std::optional<uint32_t> station = direction == kUp ? station_of(datagram, intake) : key;
    if (station) intake.take({socket.latest, direction, *station, clients_[*station]->number, datagram.bytes});
  }
  if (datagrams.size() < StampedBatch::kSlots) return kNever;
  socket.count_overflows(direction, intake);
  return socket.latest;
}

std::optional<uint32_t> UdpRelay::station_of(const StampedBatch::Datagram& datagram, Intake& intake) {
  const auto key = std::bit_cast<AddressKey>(datagram.from.storage);
  const auto known = stations_.find(key);
  if (known != stations_.end()) return known->second;
  if (datagram.at >= next_expiry_) expire(datagram.at, intake);
  const std::optional<uint32_t> station = admit(datagram);
  if (station) {
    stations_[key] = *station;
  } else if (counts_.refused++ == 0) {
    const bool is_full = stations_.size() == options_.max_clients;
    spdlog::warn("there is no place for the client {}, so its datagrams are dropped: {}", datagram.from.text(),
                 is_full
                     ? fmt::format("all {} are taken. Raise --max-clients or the link's 'stations', or lower --idle.",
                                   stations_.size())
                     : "no socket could be opened for it. Raise `ulimit -n`.");
  }
  return station;
}

std::optional<uint32_t> UdpRelay::admit(const StampedBatch::Datagram& datagram) {
  if (stations_.size() == options_.max_clients) return std::nullopt;
  const auto station = vacant_.empty() ? static_cast<uint32_t>(clients_.size()) : *vacant_.begin();
  Descriptor upstream = connect_udp(options_.server);
  if (!upstream || !inputs().add(upstream.get(), station)) return std::nullopt;
  StampedBatch::prepare(upstream.get(), options_.server);
  if (vacant_.erase(station) == 0) clients_.emplace_back();
  clients_[station] = {datagram.from, datagram.source, ++counts_.clients, datagram.at, {std::move(upstream)}};
  spdlog::debug("the client {} is station {}", datagram.from.text(), station);
  return station;
}

void UdpRelay::expire(Time now, Intake& intake) {
  next_expiry_ = now + std::min<Time>(options_.idle / 8, std::chrono::seconds(1));
  for (uint32_t station = 0; station < clients_.size(); ++station) {
    std::optional<Client>& client = clients_[station];
    if (!client || std::max(client->came, quiet_since(station)) > now - options_.idle) continue;
    client->upstream.count_overflows(kDown, intake);
    stations_.erase(std::bit_cast<AddressKey>(client->address.storage));
    client.reset();
    vacant_.insert(station);
    ++counts_.expired;
  }
}

// A late duplicate may outlive its client.
UdpRelay::Client* UdpRelay::client_of(const Packet& packet) {
  std::optional<Client>& client = clients_[packet.station];
  return client && client->number == packet.number ? &*client : nullptr;
}

size_t UdpRelay::send(std::span<Hop* const> hops) {
  int descriptor = -1;
  unsigned count = 0;
  for (; count < std::min(hops.size(), headers_.size()); ++count) {
    Packet& packet = *hops[count]->packet;
    Client* const client = client_of(packet);
    if (client == nullptr) break;
    const int own = (packet.sender == kUp ? client->upstream : listener_).descriptor.get();
    if (count > 0 && own != descriptor) break;
    descriptor = own;
    payloads_[count] = {packet.payload.data(), packet.payload.size()};
    msghdr& header = headers_[count].msg_hdr = {.msg_iov = &payloads_[count], .msg_iovlen = 1};
    if (packet.sender == kUp) continue;
    header.msg_name = client->address.get();
    header.msg_namelen = client->address.length;
    header.msg_control = client->source.control.data();
    header.msg_controllen = client->source.length;
  }
  // A connected socket reports an earlier datagram's failure in place of sending.
  constexpr int kTries = 3;
  int sent = 0;
  for (int i = 0; i < kTries && count > 0 && sent <= 0; ++i) sent = sendmmsg(descriptor, headers_.data(), count, 0);
  return std::max(sent, 0);
}

}  // namespace linklab
