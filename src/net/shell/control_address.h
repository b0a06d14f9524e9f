#pragma once

#include <sys/socket.h>
#include <sys/un.h>
#include <cstddef>
#include <string_view>

namespace linklab {

// Where `linklab set` finds the `shell` that it runs in. An abstract Unix socket belongs to one network namespace, so
// every shell can use the same name, and no file is left behind.
struct ControlAddress {
  static constexpr std::string_view kName = "linklab-control";

  ControlAddress() { kName.copy(&address.sun_path[1], kName.size()); }
  const sockaddr* get() const { return reinterpret_cast<const sockaddr*>(&address); }

  sockaddr_un address{.sun_family = AF_UNIX};
  socklen_t length = offsetof(sockaddr_un, sun_path) + 1 + kName.size();
};

}  // namespace linklab
