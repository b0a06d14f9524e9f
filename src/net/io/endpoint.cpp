#include "net/io/endpoint.h"

#include <fmt/format.h>

#include <algorithm>
#include <asio/io_context.hpp>
#include <asio/ip/udp.hpp>
#include <charconv>
#include <cstring>

#include "core/text/text.h"

namespace linklab {
namespace {

asio::ip::udp::endpoint to_asio(const Endpoint& endpoint) {
  asio::ip::udp::endpoint converted;
  std::memcpy(converted.data(), endpoint.get(), endpoint.length);
  return converted;
}

}  // namespace

Endpoint Endpoint::loopback() {
  const sockaddr_in address{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
  Endpoint endpoint{.length = sizeof address};
  std::memcpy(endpoint.get(), &address, sizeof address);
  return endpoint;
}

Endpoint Endpoint::of(std::string_view address, uint16_t port) {
  Endpoint endpoint = loopback();
  if (address.size() == sizeof(in6_addr)) endpoint = {{.sin6_family = AF_INET6}, sizeof(sockaddr_in6)};
  const size_t offset = endpoint.is_v6() ? offsetof(sockaddr_in6, sin6_addr) : offsetof(sockaddr_in, sin_addr);
  address.copy(reinterpret_cast<char*>(endpoint.get()) + offset, address.size());
  endpoint.storage.sin6_port = htons(port);
  return endpoint;
}

bool Endpoint::is_loopback() const { return to_asio(*this).address().is_loopback(); }
bool Endpoint::is_any() const { return to_asio(*this).address().is_unspecified(); }

// Error messages call this before they read errno, so it must undo Asio's clearing of errno.
std::string Endpoint::text() const {
  const int error = errno;
  const std::string host = to_asio(*this).address().to_string();
  errno = error;
  return storage.sin6_family == AF_INET6 ? fmt::format("[{}]:{}", host, port()) : fmt::format("{}:{}", host, port());
}

Endpoint parse_endpoint(const std::string& text, const SourceLocation& location) {
  const std::string_view whole = trim(text);
  const size_t colon = whole.rfind(':');
  std::string_view host = colon == std::string::npos ? "" : whole.substr(0, colon);
  const std::string_view port = whole.substr(colon + 1);
  const bool has_brackets = host.starts_with('[') && host.ends_with(']');
  uint16_t number = 0;
  const auto [end, failure] = std::from_chars(port.begin(), port.end(), number);
  if (failure != std::errc() || end != port.end() || (!has_brackets && host.find(':') != std::string::npos)) {
    throw InputError(location, in_quotes(text) + " is not an address with a port up to 65535",
                     "Write 127.0.0.1:9000, [::1]:9000, or just 9000.");
  }
  if (has_brackets) host = host.substr(1, host.size() - 2);
  asio::io_context io;
  asio::error_code error;
  const auto found = asio::ip::udp::resolver(io).resolve(host.empty() ? "127.0.0.1" : host, std::to_string(number),
                                                         asio::ip::udp::resolver::numeric_service, error);
  if (error)
    throw InputError(location, fmt::format("cannot find {}: {}", in_quotes(host), error.message()),
                     "Check the name, or give an address.");
  // A server that listens on only one address family usually listens on IPv4.
  const auto v4 =
      std::find_if(found.begin(), found.end(), [](const auto& entry) { return entry.endpoint().address().is_v4(); });
  const asio::ip::udp::endpoint chosen = (v4 != found.end() ? v4 : found.begin())->endpoint();
  Endpoint endpoint{.length = static_cast<socklen_t>(chosen.size())};
  std::memcpy(endpoint.get(), chosen.data(), chosen.size());
  return endpoint;
}

bool Endpoint::operator==(const Endpoint& other) const {
  if (length != other.length || port() != other.port()) return false;
  return is_v6() ? to_asio(*this) == to_asio(other)
                 : std::memcmp(get(), other.get(), offsetof(sockaddr_in, sin_zero)) == 0;
}

std::optional<Endpoint> local_address_towards(const Endpoint& peer) {
  constexpr uint16_t kAnyPort = 9;
  asio::io_context io;
  asio::ip::udp::socket socket(io);
  asio::error_code error;
  socket.connect({to_asio(peer).address(), kAnyPort}, error);
  if (error) return std::nullopt;
  Endpoint local = peer;
  std::memcpy(local.get(), socket.local_endpoint().data(), local.length);
  local.storage.sin6_port = 0;
  return local;
}

}  // namespace linklab
