#pragma once

#include <netinet/in.h>

#include <string>

#include "core/error.h"

namespace linklab {

// An IPv4 or IPv6 address with its port.
struct Endpoint {
  sockaddr_in6 storage{};
  socklen_t length = 0;

  const sockaddr* get() const { return reinterpret_cast<const sockaddr*>(&storage); }
  sockaddr* get() { return reinterpret_cast<sockaddr*>(&storage); }
  // It stands at the same place in both families.
  uint16_t port() const { return ntohs(storage.sin6_port); }
  bool is_loopback() const;
  bool is_any() const;
  // "127.0.0.1:9000" or "[::1]:9000".
  std::string text() const;
};

// From "HOST:PORT" or "[IPV6]:PORT". A port alone is on 127.0.0.1.
Endpoint parse_endpoint(const std::string& text, const SourceLocation& location);

}  // namespace linklab
