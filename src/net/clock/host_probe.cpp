#include "net/clock/host_probe.h"

#include <algorithm>
#include <vector>

#include "net/clock/pacer.h"
#include "net/io/datagram_io.h"

namespace linklab {
namespace {

template <class Measure>
std::vector<Time> sorted_samples(size_t count, Measure measure) {
  std::vector<Time> samples(count);
  std::ranges::generate(samples, measure);
  std::ranges::sort(samples);
  return samples;
}

Seconds percentile(const std::vector<Time>& sorted, size_t percent) {
  return to_seconds(sorted[sorted.size() * percent / 100]);
}

void probe_timers(EventLoop& loop, HostProbe& probe) {
  constexpr Time kGap = std::chrono::milliseconds(1);
  const WallClock clock;
  Pacer pacer(loop, clock);
  const auto sleep = [&] {
    const Time due = clock.now() + kGap;
    while (!loop.sleep_until(clock.moment(due))) loop.dispatch();
    return clock.now() - due;
  };
  probe.sleep_p50 = percentile(sorted_samples(100, sleep), 50);
  const std::vector<Time> paced = sorted_samples(400, [&] {
    const Time due = clock.now() + kGap;
    Time now = pacer.wait_until(due);
    for (; now < due; now = pacer.wait_until(due)) loop.dispatch();
    return now - due;
  });
  probe.timer_p50 = percentile(paced, 50);
  probe.timer_p99 = percentile(paced, 99);

  const long before = count_preemptions();
  const Time start = clock.now();
  while (clock.now() < start + 200 * kGap) {
  }
  probe.preemptions = rate_of(to_seconds(clock.now() - start)) * static_cast<double>(count_preemptions() - before);
}

void probe_sockets(EventLoop& loop, HostProbe& probe) {
  Endpoint source = Endpoint::loopback();
  Endpoint destination = source;
  const EventLoop::Handle from = loop.bind_udp(source);
  const EventLoop::Handle to = loop.bind_udp(destination);
  if (!from || !to) throw system_failure("open a socket on 127.0.0.1", "Bring the loopback interface up.");
  DatagramIo io;
  // The kernel reports twice what it grants, to cover its own bookkeeping.
  probe.receive_buffer =
      bytes(static_cast<double>(DatagramIo::set_receive_buffer(to.descriptor(), kReceiveBuffer)) / 2);
  probe.offloads = io.probe_offloads(to.descriptor(), destination);

  const WallClock clock;
  const std::array<char, 200> payload{};
  const std::array datagram = {DatagramIo::Outgoing{payload, &destination}};
  const auto hop = [&] {
    const Time start = clock.now();
    io.send(from.descriptor(), datagram);
    while (io.receive_one(to.descriptor()).empty() && clock.now() - start < std::chrono::milliseconds(1)) {
    }
    return clock.now() - start;
  };
  probe.hop = percentile(sorted_samples(2000, hop), 50);
}

}  // namespace

HostProbe probe_host() {
  HostProbe probe;
  EventLoop loop;
  probe_timers(loop, probe);
  probe_sockets(loop, probe);
  return probe;
}

}  // namespace linklab
