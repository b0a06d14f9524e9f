#include <fmt/format.h>
#include <sys/socket.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <span>
#include <thread>

#include "baselines.h"
#include "core/random/random.h"
#include "program.h"
#include "rows.h"

namespace linklab::bench {
namespace {

Time calendar_now() { return std::chrono::system_clock::now().time_since_epoch(); }

// Datagrams of 200 bytes that each start with the time of their sending. One thread keeps up only in batches.
class StampedDatagrams {
 public:
  static constexpr size_t kBatch = 16;

  size_t send(const BareSocket& socket, size_t count, Time now) {
    prepare(false);
    for (Slot& slot : slots_) slot.bytes[0] = now;
    return std::max(0, sendmmsg(socket.descriptor(), headers_.data(), static_cast<unsigned>(count), 0));
  }

  // Adds how much longer than the delay each took, by the kernel's timestamp.
  void read(const BareSocket& socket, Time delay, std::vector<Time>& errors) {
    prepare(true);
    const int count = recvmmsg(socket.descriptor(), headers_.data(), kBatch, MSG_DONTWAIT, nullptr);
    for (const Slot& slot : std::span(slots_).first(std::max(0, count))) {
      timespec stamp{};
      std::memcpy(&stamp, &slot.control[CMSG_LEN(0)], sizeof stamp);
      errors.push_back(std::chrono::seconds(stamp.tv_sec) + Time(stamp.tv_nsec) - slot.bytes[0] - delay);
    }
  }

 private:
  struct Slot {
    std::array<Time, 25> bytes{};
    iovec data{};
    alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof(timespec))> control{};
  };

  void prepare(bool takes_stamps) {
    for (size_t i = 0; i < kBatch; ++i) {
      Slot& slot = slots_[i];
      slot.data = {slot.bytes.data(), sizeof slot.bytes};
      headers_[i].msg_hdr = {nullptr, 0, &slot.data, 1, slot.control.data(), takes_stamps ? slot.control.size() : 0, 0};
    }
  }

  std::array<Slot, kBatch> slots_{};
  std::array<mmsghdr, kBatch> headers_{};
};

struct Crossing {
  double sent = 0;
  // Each packet's one-way time minus the configured delay, in ascending order.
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
  client.connect_to(port);
  StampedDatagrams datagrams;
  const Time end = calendar_now() + duration;
  Time due = end - duration;
  for (Time now = due; now < end + delay + std::chrono::milliseconds(300); now = calendar_now()) {
    size_t count = 0;
    for (; due <= now && now < end && count < StampedDatagrams::kBatch; ++count)
      due += to_time(period_of(rate) * random.exponential());
    if (count > 0) crossing.sent += static_cast<double>(datagrams.send(client, count, now));
    datagrams.read(server, delay, crossing.errors);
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
  return {{.what = "packets sent per second", .value = relayed.sent / 3, .at_least = 149'000},
          {"packets lost", relayed.sent - static_cast<double>(relayed.errors.size()), 0},
          {"median error, µs", relayed.median_micros()}};
}

}  // namespace

std::vector<Row> proxy_rows() {
  return {{"proxy", "Through `proxy`, from outside: 10 ms at 5,000 packets/s", proxy_error},
          {"proxy-flood", "The same with 300 ms at 150,000 packets/s", proxy_flood}};
}

}  // namespace linklab::bench
