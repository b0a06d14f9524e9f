#pragma once

#include <string>

#include "net/io/descriptor.h"

namespace linklab {

inline constexpr const char* kTunName = "linklab0";

struct HostAddresses {
  std::string v4;
  std::string v6;
};

// In the caller's network namespace, this brings loopback up and makes a TUN device that leads to the peer.
// IPv6 is left out where the kernel lacks it.
Descriptor open_tun(const HostAddresses& own, const HostAddresses& peer);

}  // namespace linklab
