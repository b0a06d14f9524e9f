#include "net/shell/tun_device.h"

#include <arpa/inet.h>
#include <fcntl.h>
#include <linux/if_tun.h>
#include <net/if.h>
#include <sys/ioctl.h>

#include <cstring>

namespace linklab {
namespace {

// The default queue of 500 packets would overflow if linklab stalled once during a fast flow.
constexpr int kTunQueue = 20'000;

ifreq request_for(const char* device) {
  ifreq request{};
  std::strncpy(request.ifr_name, device, IFNAMSIZ - 1);
  return request;
}

void configure(const Descriptor& control, unsigned long action, ifreq request) {
  if (ioctl(control.get(), action, &request) != 0) throw system_failure(std::string("set up ") + request.ifr_name);
}

void bring_up(const Descriptor& control, const char* device) {
  ifreq request = request_for(device);
  request.ifr_flags = IFF_UP | IFF_RUNNING | IFF_NOARP;
  configure(control, SIOCSIFFLAGS, request);
}

void set_address(const Descriptor& control, unsigned long action, const std::string& text) {
  sockaddr_in address{.sin_family = AF_INET};
  inet_pton(AF_INET, text.c_str(), &address.sin_addr);
  ifreq request = request_for(kTunName);
  std::memcpy(&request.ifr_addr, &address, sizeof address);
  configure(control, action, request);
}

void add_ipv6_address(const std::string& text) {
  // The kernel's header for this clashes with glibc's.
  struct {
    in6_addr address;
    uint32_t prefix;
    unsigned device;
  } request{{}, 64, if_nametoindex(kTunName)};
  inet_pton(AF_INET6, text.c_str(), &request.address);
  ioctl(Descriptor(socket(AF_INET6, SOCK_DGRAM | SOCK_CLOEXEC, 0)).get(), SIOCSIFADDR, &request);
}

}  // namespace

Descriptor open_tun(const HostAddresses& own, const HostAddresses& peer) {
  Descriptor tun(open("/dev/net/tun", O_RDWR | O_NONBLOCK | O_CLOEXEC));
  ifreq request = request_for(kTunName);
  request.ifr_flags = IFF_TUN | IFF_NO_PI;
  if (!tun || ioctl(tun.get(), TUNSETIFF, &request) != 0) {
    throw system_failure("make a TUN device through /dev/net/tun",
                         "Enable it with `sudo modprobe tun` and `sudo chmod 666 /dev/net/tun`, or give a container "
                         "`--device /dev/net/tun`. `linklab proxy` needs neither.");
  }
  const Descriptor control(socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0));
  request.ifr_qlen = kTunQueue;
  // Some kernels refuse this in a user namespace, and the default then has to do.
  ioctl(control.get(), SIOCSIFTXQLEN, &request);
  set_address(control, SIOCSIFADDR, own.v4);
  set_address(control, SIOCSIFDSTADDR, peer.v4);
  bring_up(control, "lo");
  bring_up(control, kTunName);
  add_ipv6_address(own.v6);
  return tun;
}

}  // namespace linklab
