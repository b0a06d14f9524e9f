#include "net/clock/host_probe.h"

#include <algorithm>
#include <vector>

#include "net/clock/pacer.h"
#include "net/io/batch_io.h"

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

void probe_timers(Reactor& reactor, HostProbe& probe) {
  constexpr Time kGap = std::chrono::milliseconds(1);
  const WallClock clock;
  Pacer pacer(reactor, clock);
  const auto sleep = [&] {
    const Time due = clock.now() + kGap;
    reactor.sleep_until(clock.moment(due));
    return clock.now() - due;
  };
  probe.sleep_p50 = percentile(sorted_samples(100, sleep), 50);
  const std::vector<Time> paced = sorted_samples(400, [&] {
    const Time due = clock.now() + kGap;
    return pacer.wait_until(due) - due;
  });
  probe.timer_p50 = percentile(paced, 50);
  probe.timer_p99 = percentile(paced, 99);

  const long before = count_preemptions();
  const Time start = clock.now();
  while (clock.now() < start + 200 * kGap) {
  }
  probe.preemptions = rate_of(to_seconds(clock.now() - start)) * static_cast<double>(count_preemptions() - before);
}

void probe_sockets(Reactor& reactor, HostProbe& probe) {
  const LoopbackSocket from = reactor.open_socket([] {});
  const LoopbackSocket to = reactor.open_socket([] {});
  SendBatch outgoing;
  ReceiveBatch incoming;
  // The kernel reports twice what it grants, to cover its own bookkeeping.
  probe.receive_buffer = bytes(static_cast<double>(set_receive_buffer(to.descriptor, kReceiveBuffer)) / 2);
  probe.offloads = probe_offloads(to.descriptor, to.address);
  const WallClock clock;
  Offload none;
  const auto hop = [&] {
    const Time start = clock.now();
    outgoing.add(200);
    outgoing.send(from.descriptor, to.address, none);
    while (incoming.receive(to.descriptor, 1).empty() && clock.now() - start < std::chrono::milliseconds(1)) {
    }
    return clock.now() - start;
  };
  probe.hop = percentile(sorted_samples(2000, hop), 50);
}

}  // namespace

HostProbe probe_host() {
  HostProbe probe;
  Reactor reactor;
  probe_timers(reactor, probe);
  probe_sockets(reactor, probe);
  return probe;
}

}  // namespace linklab
