#pragma once

#include <netinet/in.h>

#include <string>

#include <optional>
#include "core/error.h"

namespace linklab {

// An IPv4 or IPv6 address with its port.
struct Endpoint {
  sockaddr_in6 storage{};
  socklen_t length = 0;

  const sockaddr* get() const { return reinterpret_cast<const sockaddr*>(&storage); }
  sockaddr* get() { return reinterpret_cast<sockaddr*>(&storage); }
  // The port has the same offset in both families.
  uint16_t port() const { return ntohs(storage.sin6_port); }
  // 127.0.0.1, with port 0.
  static Endpoint loopback();
  // The address has 4 or 16 bytes.
  static Endpoint of(std::string_view address, uint16_t port);
  bool is_loopback() const;
  bool is_any() const;
  // "127.0.0.1:9000" or "[::1]:9000".
  std::string text() const;
  bool is_v6() const { return storage.sin6_family == AF_INET6; }
  bool operator==(const Endpoint& other) const;
};

// Parses "HOST:PORT" or "[IPV6]:PORT". A port alone means that port on 127.0.0.1.
Endpoint parse_endpoint(const std::string& text, const SourceLocation& location);

// The address of this machine from which datagrams to `peer` would leave, with port 0. It sends nothing.
std::optional<Endpoint> local_address_towards(const Endpoint& peer);

}  // namespace linklab
