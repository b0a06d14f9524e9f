#include "net/outside/slirp_gateway.h"

#include <arpa/inet.h>
#include <poll.h>
#include <slirp/libslirp.h>
#include <array>
#include <vector>

#include "core/network/ip_header.h"
#include "core/network/ip_packet.h"

namespace linklab {
namespace {

// libslirp speaks Ethernet. All of the emulated network is one neighbour with this address.
constexpr std::string_view kOwnMac = "\x02\x01\x01\x01\x01\x01";
constexpr size_t kEthernetHeader = 14;
constexpr uint16_t kArpType = 0x0806;
constexpr uint16_t kIpv4Type = 0x0800;
constexpr uint16_t kIpv6Type = 0x86dd;

constexpr std::array<std::pair<int, short>, 5> kPollEvents = {{{SLIRP_POLL_IN, POLLIN},
                                                               {SLIRP_POLL_OUT, POLLOUT},
                                                               {SLIRP_POLL_PRI, POLLPRI},
                                                               {SLIRP_POLL_ERR, POLLERR},
                                                               {SLIRP_POLL_HUP, POLLHUP}}};

}  // namespace

class SlirpGateway::Stack {
 public:
  Stack(Descriptor packets, size_t mtu) : packets_(std::move(packets)) {
    // Its own addresses are ones that no host has, and it offers no services on them.
    SlirpConfig config{.version = 4,
                       .in_enabled = true,
                       .in6_enabled = true,
                       .vprefix_len = 126,
                       .if_mtu = mtu,
                       .if_mru = 65'521,
                       .disable_host_loopback = true,
                       .disable_dns = true,
                       .disable_dhcp = true};
    inet_pton(AF_INET, "10.0.255.252", &config.vnetwork);
    inet_pton(AF_INET, "255.255.255.252", &config.vnetmask);
    inet_pton(AF_INET, "10.0.255.253", &config.vhost);
    inet_pton(AF_INET6, "fd00::ffff:0", &config.vprefix_addr6);
    inet_pton(AF_INET6, "fd00::ffff:1", &config.vhost6);
    config.vnameserver = config.vhost;
    config.vnameserver6 = config.vhost6;
    callbacks_.send_packet = [](const void* frame, size_t size, void* self) {
      static_cast<Stack*>(self)->on_frame({static_cast<const char*>(frame), size});
      return static_cast<ssize_t>(size);
    };
    callbacks_.guest_error = [](const char* /*message*/, void* /*self*/) {};
    callbacks_.clock_get_ns = [](void* /*self*/) -> int64_t {
      return std::chrono::nanoseconds(std::chrono::steady_clock::now().time_since_epoch()).count();
    };
    // Its one timer is for router advertisements, which nobody needs.
    callbacks_.timer_new = [](SlirpTimerCb /*callback*/, void* /*argument*/, void* self) { return self; };
    callbacks_.timer_free = [](void* /*timer*/, void* /*self*/) {};
    callbacks_.timer_mod = [](void* /*timer*/, int64_t /*due*/, void* /*self*/) {};
    callbacks_.register_poll_fd = callbacks_.unregister_poll_fd = [](int /*descriptor*/, void* /*self*/) {};
    callbacks_.notify = [](void* /*self*/) {};
    slirp_.reset(slirp_new(&config, &callbacks_, this));
    if (!slirp_) throw RunError("libslirp cannot be started");
  }

  void stop() const { shutdown(packets_.get(), SHUT_RDWR); }

  void run() {
    for (std::string packet(UINT16_MAX, '\0');;) {
      // A packet that waited for a neighbour's address is sent only by the next poll.
      uint32_t timeout_millis = answers_.empty() ? 1000 : 0;
      for (const auto& [type, answer] : std::exchange(answers_, {})) give_frame(type, answer);
      waits_ = {{packets_.get(), POLLIN, 0}};
      slirp_pollfds_fill(slirp_.get(), &timeout_millis, add_wait, this);
      const bool has_failed = poll(waits_.data(), waits_.size(), static_cast<int>(timeout_millis)) < 0;
      slirp_pollfds_poll(slirp_.get(), has_failed ? 1 : 0, events_of, this);
      const ssize_t size = recv(packets_.get(), packet.data(), packet.size(), MSG_DONTWAIT);
      if (size == 0) return;
      if (size > 0) give_frame((packet[0] & 0xf0) == 0x60 ? kIpv6Type : kIpv4Type, packet.substr(0, size));
    }
  }

 private:
  static int add_wait(int descriptor, int events, void* self) {
    std::vector<pollfd>& waits = static_cast<Stack*>(self)->waits_;
    pollfd& wait = waits.emplace_back(pollfd{descriptor, 0, 0});
    for (const auto& [own, kernels] : kPollEvents)
      wait.events = static_cast<short>(wait.events | ((events & own) != 0 ? kernels : 0));
    return static_cast<int>(waits.size() - 1);
  }

  static int events_of(int index, void* self) {
    int events = 0;
    for (const auto& [own, kernels] : kPollEvents)
      events |= (static_cast<Stack*>(self)->waits_[index].revents & kernels) != 0 ? own : 0;
    return events;
  }

  void give_frame(uint16_t type, const std::string& payload) {
    const std::string frame = std::string(6, '\xff') + std::string(kOwnMac) + big_endian(type, 2) + payload;
    slirp_input(slirp_.get(), reinterpret_cast<const uint8_t*>(frame.data()), static_cast<int>(frame.size()));
  }

  // It answers every request for a neighbour's address (RFC 826 and RFC 4861), and passes on the rest.
  void on_frame(std::string_view frame) {
    constexpr uint8_t kNeighbourSolicitation = 135;
    const std::string packet(frame.substr(kEthernetHeader));
    const std::optional<IpFields> ip = parse_ip(packet);
    if (ip_word(frame, 12) == kArpType) {
      if (packet.size() >= 28 && ip_word(packet, 6) == 1)
        answers_.emplace_back(kArpType, packet.substr(0, 6) + big_endian(2, 2) + std::string(kOwnMac) +
                                            packet.substr(24, 4) + packet.substr(8, 10) + std::string(22, '\0'));
    } else if (ip && ip->protocol == kIcmpv6Protocol && packet.size() >= 64 &&
               static_cast<uint8_t>(packet[40]) == kNeighbourSolicitation) {
      const std::string target = packet.substr(48, 16);
      std::string answer =
          make_ip_packet(target, ip->source, kIcmpv6Protocol,
                         big_endian(0x8800'0000'6000'0000, 8) + target + "\x02\x01" + std::string(kOwnMac));
      answer[7] = '\xff';
      answers_.emplace_back(kIpv6Type, answer);
    } else {
      send(packets_.get(), packet.data(), packet.size(), MSG_DONTWAIT | MSG_NOSIGNAL);
    }
  }

  Descriptor packets_;
  SlirpCb callbacks_{};
  std::vector<pollfd> waits_;
  // libslirp must not be called from its own callback, so these frames wait.
  std::vector<std::pair<uint16_t, std::string>> answers_;
  std::unique_ptr<Slirp, decltype(&slirp_cleanup)> slirp_{nullptr, slirp_cleanup};
};

SlirpGateway::SlirpGateway(Descriptor packets, size_t mtu)
    : stack_(std::make_unique<Stack>(std::move(packets), mtu)), thread_([this] { stack_->run(); }) {}

SlirpGateway::~SlirpGateway() { stack_->stop(); }

}  // namespace linklab
