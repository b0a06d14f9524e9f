#include <fmt/format.h>
#include <sys/socket.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <thread>

#include "baselines.h"
#include "core/random.h"
#include "program.h"
#include "rows.h"

namespace linklab::bench {
namespace {

Time calendar_now() { return std::chrono::system_clock::now().time_since_epoch(); }

// A datagram holds the time of its sending. Returns how long it took, by the kernel's timestamp.
std::optional<Time> read_transit(const BareSocket& socket) {
  Time sent{};
  iovec data{&sent, sizeof sent};
  alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof(timespec))> control{};
  msghdr message{nullptr, 0, &data, 1, control.data(), control.size(), 0};
  if (recvmsg(socket.descriptor(), &message, MSG_DONTWAIT) != sizeof sent) return std::nullopt;
  timespec stamp{};
  std::memcpy(&stamp, &control[CMSG_LEN(0)], sizeof stamp);
  return std::chrono::seconds(stamp.tv_sec) + Time(stamp.tv_nsec) - sent;
}

struct Crossing {
  double sent = 0;
  // Each packet's one-way time less the delay, in order of size.
  std::vector<Time> errors;

  double median_micros() const { return errors.empty() ? INFINITY : in_nanos(errors[errors.size() / 2]) / 1e3; }
};

// A Poisson stream of 200-byte datagrams, through the proxy if there is a delay.
Crossing cross(Rate rate, Time delay, Time duration) {
  const BareSocket client;
  const BareSocket server;
  const int on = 1;
  setsockopt(server.descriptor(), SOL_SOCKET, SO_TIMESTAMPNS, &on, sizeof on);
  const uint16_t port = delay > Time() ? BareSocket().port() : server.port();
  std::optional<Program> proxy;
  if (delay > Time()) {
    Words command = linklab_command(fmt::format("proxy --listen {} --to {}", port, server.port()));
    command.insert(command.end(), {"--up", fmt::format("delay {}ns", delay.count())});
    proxy.emplace(command, "");
  }
  std::this_thread::sleep_for(std::chrono::milliseconds(300));

  Crossing crossing;
  crossing.errors.reserve(static_cast<size_t>(2 * (rate * to_seconds(duration))));
  Random random(1, "bench", "proxy");
  std::array<Time, 25> datagram{};
  const Time end = calendar_now() + duration;
  for (Time due = end - duration; (datagram[0] = calendar_now()) < end + delay + std::chrono::milliseconds(300);) {
    if (due <= datagram[0] && datagram[0] < end) {
      client.send_to(port, datagram.data(), sizeof datagram);
      ++crossing.sent;
      due += to_time(period_of(rate) * random.exponential());
    }
    while (const std::optional<Time> transit = read_transit(server)) crossing.errors.push_back(*transit - delay);
  }
  std::ranges::sort(crossing.errors);
  return crossing;
}

Readings proxy_error() {
  const Crossing direct = cross(Rate(5000), Time(), std::chrono::seconds(1));
  const Crossing relayed = cross(Rate(5000), std::chrono::milliseconds(10), std::chrono::seconds(3));
  const auto early = std::ranges::count_if(relayed.errors, [](Time error) { return error < Time(); });
  return {{"with no proxy: median one-way time, µs", direct.median_micros()},
          {"median error, µs", relayed.median_micros(), 15},
          {"packets that came early", static_cast<double>(early), 0}};
}

Readings proxy_flood() {
  const Crossing relayed = cross(Rate(150'000), std::chrono::milliseconds(300), std::chrono::seconds(3));
  return {{"packets sent", relayed.sent},
          {"packets lost", relayed.sent - static_cast<double>(relayed.errors.size()), 0},
          {"median error, µs", relayed.median_micros()}};
}

}  // namespace

std::vector<Row> proxy_rows() {
  return {{"proxy", "Through `proxy`, from outside: 10 ms at 5,000 packets/s", proxy_error},
          {"proxy-flood", "The same with 300 ms at 150,000 packets/s", proxy_flood}};
}

}  // namespace linklab::bench
