#include "net/outside/udp_forwarder.h"

#include <fmt/format.h>
#include <poll.h>
#include <sys/eventfd.h>
#include <algorithm>

#include "net/io/datagram_io.h"

namespace linklab {

UdpForwarder::UdpForwarder(NetNamespace& inside, const HostAddresses& own, const std::vector<Forward>& forwards)
    : stop_event_(eventfd(0, EFD_CLOEXEC)) {
  for (const auto& [port, server] : forwards) {
    for (const bool is_v6 : {false, true}) {
      const Endpoint address = Endpoint::of(own.bytes(is_v6), port);
      Descriptor socket = inside.open_socket(address.get()->sa_family, SOCK_DGRAM);
      DatagramIo::set_receive_buffer(socket.get(), kReceiveBuffer);
      if (bind(socket.get(), address.get(), address.length) == 0) {
        ports_.push_back({std::move(socket), server});
      } else if (!is_v6) {
        throw system_failure(fmt::format("forward port {}", port),
                             "A command on the far side may have taken it. Forward another port.");
      }
    }
  }
  thread_ = std::jthread([this] { run(); });
}

UdpForwarder::~UdpForwarder() { eventfd_write(stop_event_.get(), 1); }

void UdpForwarder::run() {
  for (std::vector<pollfd> waits;;) {
    waits = {{stop_event_.get(), POLLIN, 0}};
    for (const Client& client : clients_) waits.push_back({client.upstream.get(), POLLIN, 0});
    for (const Port& port : ports_) waits.push_back({port.socket.get(), POLLIN, 0});
    if (poll(waits.data(), waits.size(), -1) < 0) continue;
    auto wait = waits.begin();
    if (wait->revents != 0) return;
    for (const Client& client : clients_) {
      const ssize_t size =
          (++wait)->revents != 0 ? recv(client.upstream.get(), datagram_.data(), datagram_.size(), MSG_DONTWAIT) : -1;
      if (size >= 0)
        sendto(client.port->socket.get(), datagram_.data(), size, MSG_DONTWAIT, client.address.get(),
               client.address.length);
    }
    for (const Port& port : ports_) {
      if ((++wait)->revents != 0) read_from_client(port);
    }
  }
}

void UdpForwarder::read_from_client(const Port& port) {
  Endpoint from{.length = sizeof(sockaddr_in6)};
  const ssize_t size =
      recvfrom(port.socket.get(), datagram_.data(), datagram_.size(), MSG_DONTWAIT, from.get(), &from.length);
  if (size < 0) return;
  const auto known = std::ranges::find_if(
      clients_, [&](const Client& client) { return client.port == &port && client.address == from; });
  if (known != clients_.end()) {
    clients_.splice(clients_.begin(), clients_, known);
  } else {
    if (clients_.size() == kMaxClients) clients_.pop_back();
    Descriptor upstream(socket(port.server.get()->sa_family, SOCK_DGRAM | SOCK_CLOEXEC, 0));
    if (connect(upstream.get(), port.server.get(), port.server.length) != 0) return;
    DatagramIo::set_receive_buffer(upstream.get(), kReceiveBuffer);
    clients_.push_front({&port, from, std::move(upstream)});
  }
  send(clients_.front().upstream.get(), datagram_.data(), size, MSG_DONTWAIT);
}

}  // namespace linklab
