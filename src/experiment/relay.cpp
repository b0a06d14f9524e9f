#include "experiment/relay.h"

#include <fmt/format.h>

#include <cmath>

#include "core/text.h"
#include "experiment/experiment.h"
#include "experiment/figures.h"
#include "net/gateway.h"
#include "scenario/walk.h"

namespace linklab {
namespace {

// Welford's running mean and variance.
struct Spread {
  double count = 0;
  double mean = 0;
  double squares = 0;
  double least = INFINITY;
  double most = 0;

  void add(double value) {
    const double before = std::exchange(mean, mean + (value - mean) / ++count);
    squares += (value - before) * (value - mean);
    least = std::min(least, value);
    most = std::max(most, value);
  }

  double variation() const { return mean > 0 ? std::sqrt(squares / count) / mean : 0; }
};

class RealTraffic final : public PacketObserver {
 public:
  explicit RealTraffic(Gateway& gateway) : gateway_(gateway) {}

  void born(const Packet& packet) override {
    if (packet.sender >= kDirections) return;
    Way& way = ways_[packet.sender];
    if (way.sizes.count > 0) way.gaps.add(to_seconds(packet.born - way.last).value);
    way.sizes.add(packet.payload_bytes);
    way.last = packet.born;
  }

  void settled(const Packet& packet, Time now, std::optional<DropReason> /*reason*/) override {
    if (packet.sender < kDirections) gateway_.release(packet, now);
  }

  void describe(Direction direction, result::Traffic& traffic) const {
    const auto& [sizes, gaps, last] = ways_[direction];
    traffic.set_direction(direction == kUp ? "up" : "down");
    traffic.set_packets(static_cast<uint64_t>(sizes.count));
    if (sizes.count == 0) return;
    traffic.set_size_mean(sizes.mean);
    traffic.set_size_min(sizes.least);
    traffic.set_size_max(sizes.most);
    traffic.set_size_variation(sizes.variation());
    if (gaps.mean == 0) return;
    traffic.set_rate(1 / gaps.mean);
    traffic.set_bit_rate(bytes(sizes.mean).value / gaps.mean);
    if (gaps.count > 1) traffic.set_burstiness(gaps.variation());
  }

 private:
  struct Way {
    Spread sizes;
    Spread gaps;
    Time last{};
  };

  Gateway& gateway_;
  std::array<Way, kDirections> ways_;
};

// Not a test of theory, since real traffic has no rates but the measured ones. It shows what the assumption would cost.
void compare_with_mm1(const Scenario& scenario, const Measurement& run, Direction direction, result::Traffic& traffic) {
  const Window all{0, run.ledger->slices()};
  const Walk walk(scenario, scenario.senders[direction]);
  const std::vector<double> visits = walk.visits();
  for (size_t step = 0; step < visits.size() && traffic.has_rate(); ++step) {
    const size_t link = walk.steps()[step].link;
    const auto total = [&](LinkSum sum) { return run.ledger->links()[link].sums.total(all, sum); };
    if (total(LinkSum::kTransmission) == 0) continue;
    const Seconds transmission = Seconds(total(LinkSum::kTransmission) * kNanosecond / total(LinkSum::kDepartures));
    // The programs may have run for only a part of the time, and cross traffic for all of it.
    const auto packets = static_cast<double>(traffic.packets());
    const double own = std::min(packets * visits[step], total(LinkSum::kArrivals));
    const Rate arrivals(traffic.rate() * own / packets +
                        (total(LinkSum::kArrivals) - own) / (total(LinkSum::kSpan) * kNanosecond));
    const double load = arrivals * transmission / scenario.links[link].channels();
    if (load <= traffic.load()) continue;
    traffic.set_link(scenario.links[link].name);
    traffic.set_load(load);
    traffic.set_delay(transmission.value + total(LinkSum::kWait) * kNanosecond / total(LinkSum::kDepartures));
    load < 1 ? traffic.set_mm1_delay(transmission.value / (1 - load)) : traffic.clear_mm1_delay();
  }
}

}  // namespace

result::Result run_relay(const Scenario& scenario, Gateway& gateway, RunOptions options) {
  RealTraffic real(gateway);
  options.clock = Clock::kReal;
  options.gateway = &gateway;
  options.observer = &real;
  const Measurement run = measure(scenario, options);
  result::Result result = make_result(scenario, &run);
  // It would count the places that no client took.
  result.mutable_total()->clear_fairness();
  for (const Direction direction : {kUp, kDown}) {
    result::Traffic& traffic = *result.add_traffic();
    real.describe(direction, traffic);
    compare_with_mm1(scenario, run, direction, traffic);
  }
  return result;
}

}  // namespace linklab
