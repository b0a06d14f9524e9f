#include "net/proxy/udp_relay.h"

#include <spdlog/spdlog.h>

#include <cstring>

#include "core/network/real_headers.h"
#include "net/proxy/proxy_address.h"

namespace linklab {
namespace {

void prepare_socket(const EventLoop::Handle& socket, const Endpoint& local_address) {
  DatagramIo::set_send_buffer(socket.descriptor(), kReceiveBuffer);
  DatagramIo::set_receive_buffer(socket.descriptor(), kReceiveBuffer);
  DatagramIo::enable_metadata(socket.descriptor(), local_address);
}

Time expiry_period(Time idle) { return std::min<Time>(idle / 8, std::chrono::seconds(1)); }

}  // namespace

UdpRelay::UdpRelay(const Options& options) : options_(options), listener_{loop().bind_udp(options_.listen)} {
  if (!listener_.handle) throw listen_failure(address());
  prepare_socket(listener_.handle, address());
  refuse_proxy_loop(address(), options_.server);
}

void UdpRelay::start_reading(Ingress& ingress) {
  ingress_ = &ingress;
  listener_.handle.watch([this] { read(listener_, std::nullopt); });
  expiry_timer_ = loop().periodic_timer(std::max<Time>(expiry_period(options_.idle), std::chrono::milliseconds(25)));
  expiry_timer_.watch([this] { expire_idle_clients(ingress_->clock().now()); });
}

void UdpRelay::count_unreachable(const Socket& upstream) {
  const uint64_t count = DatagramIo::take_unreachable_errors(upstream.handle.descriptor());
  if (count > 0 && counts_.unreachable == 0)
    spdlog::warn("nothing listens at {}. Start the server, or correct --to.", options_.server.text());
  counts_.unreachable += count;
}

void UdpRelay::report_host_drops(Socket& socket, Direction direction) {
  if (direction == kDown) count_unreachable(socket);
  const uint32_t drops = DatagramIo::count_drops(socket.handle.descriptor());
  ingress_->count_host_drops(direction, drops - std::exchange(socket.drops, drops));
}

void UdpRelay::report_host_drops() {
  report_host_drops(listener_, kUp);
  for (auto& client : clients_) {
    if (client) report_host_drops(client->upstream, kDown);
  }
}

void UdpRelay::read(Socket& socket, std::optional<uint32_t> station) {
  const Direction direction = station ? kDown : kUp;
  const auto datagrams = io_.receive(socket.handle.descriptor());
  if (datagrams.empty() && direction == kDown) count_unreachable(socket);
  timestamps_.compare_clocks(ingress_->clock());
  for (const auto& [bytes, metadata] : datagrams) {
    const Time at = socket.latest_arrival =
        std::max(socket.latest_arrival, timestamps_.arrival(metadata->calendar_time));
    if (direction == kUp) station = station_of(*metadata, at);
    if (station)
      ingress_->receive({at, direction, *station, clients_[*station]->number, bytes, 0, metadata->traffic_class});
  }
  if (datagrams.size() < DatagramIo::kMaxReceived) return;
  report_host_drops(socket, direction);
  ingress_->has_unread_input(socket.latest_arrival);
}

UdpRelay::AddressKey UdpRelay::key_of(const Endpoint& address) {
  AddressKey key{};
  std::memcpy(key.data(), address.get(), address.length);
  return key;
}

std::optional<uint32_t> UdpRelay::station_of(const DatagramIo::Metadata& datagram, Time now) {
  const AddressKey key = key_of(datagram.from);
  const auto known = stations_.find(key);
  if (known != stations_.end()) return known->second;
  if (now >= next_expiry_) expire_idle_clients(now);
  const std::optional<uint32_t> station = admit(datagram, now);
  if (station) {
    stations_[key] = *station;
  } else if (counts_.refused++ == 0) {
    const std::string reason =
        stations_.size() == options_.max_clients
            ? fmt::format("all {} are taken. Raise --max-clients or the link's 'stations', or lower --idle.",
                          stations_.size())
            : fmt::format("no socket could be opened for it. {}", kOpenFilesAdvice);
    spdlog::warn("there is no place for the client {}, so its datagrams are dropped: {}", datagram.from.text(), reason);
  }
  return station;
}

std::optional<uint32_t> UdpRelay::admit(const DatagramIo::Metadata& datagram, Time now) {
  if (stations_.size() == options_.max_clients) return std::nullopt;
  const auto station = vacant_.empty() ? static_cast<uint32_t>(clients_.size()) : *vacant_.begin();
  EventLoop::Handle upstream = loop().connect_udp(options_.server);
  if (!upstream) return std::nullopt;
  prepare_socket(upstream, options_.server);
  DatagramIo::keep_errors(upstream.descriptor());
  upstream.watch([this, station] { read(clients_[station]->upstream, station); });
  if (vacant_.erase(station) == 0) clients_.emplace_back();
  clients_[station] = {datagram.from, datagram.to, ++counts_.clients, now, {std::move(upstream)}};
  spdlog::debug("the client {} is station {}", datagram.from.text(), station);
  return station;
}

void UdpRelay::expire_idle_clients(Time now) {
  next_expiry_ = now + expiry_period(options_.idle);
  for (uint32_t station = 0; station < clients_.size(); ++station) {
    std::optional<Client>& client = clients_[station];
    if (!client || std::max(client->first_seen, idle_since(station)) > now - options_.idle) continue;
    report_host_drops(client->upstream, kDown);
    stations_.erase(key_of(client->address));
    client.reset();
    vacant_.insert(station);
    ++counts_.expired;
  }
}

// A late duplicate may outlive its client.
UdpRelay::Client* UdpRelay::client_of(const Packet& packet) {
  std::optional<Client>& client = clients_[packet.station];
  return client && client->number == packet.protocol.get<RealClientHeader>().client ? &*client : nullptr;
}

size_t UdpRelay::send(std::span<Hop* const> hops) {
  int socket = -1;
  outgoing_.clear();
  for (const Hop* hop : hops.first(std::min(hops.size(), DatagramIo::kMaxReceived))) {
    const Packet& packet = *hop->packet;
    const Client* const client = client_of(packet);
    if (client == nullptr) break;
    const bool is_reply = packet.sender == kDown;
    const int own_socket = (is_reply ? listener_ : client->upstream).handle.descriptor();
    if (!outgoing_.empty() && own_socket != socket) break;
    socket = own_socket;
    outgoing_.push_back({packet.payload, is_reply ? &client->address : nullptr,
                         is_reply ? &client->reply_from : nullptr, outgoing_traffic_class(packet)});
  }
  // A connected socket may fail once with the error of an earlier datagram, without sending this one.
  constexpr int kTries = 3;
  size_t sent = 0;
  for (int i = 0; i < kTries && !outgoing_.empty() && sent == 0; ++i) sent = io_.send(socket, outgoing_);
  return sent;
}

}  // namespace linklab
