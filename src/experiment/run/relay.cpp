#include "experiment/run/relay.h"

#include <fmt/format.h>

#include <cmath>

#include "core/text/text.h"
#include "experiment/experiment.h"
#include "experiment/metrics/metrics.h"
#include "net/gateway.h"
#include "scenario/spec/routing_chain.h"

namespace linklab {
namespace {

// Welford's running mean and variance.
struct RunningMoments {
  double count = 0;
  double mean = 0;
  double squares = 0;
  double min = INFINITY;
  double max = 0;

  void add(double value) {
    const double before = std::exchange(mean, mean + (value - mean) / ++count);
    squares += (value - before) * (value - mean);
    min = std::min(min, value);
    max = std::max(max, value);
  }

  double variation() const { return mean > 0 ? std::sqrt(squares / count) / mean : 0; }
};

class RealTraffic final : public PacketObserver {
 public:
  explicit RealTraffic(Gateway& gateway) : gateway_(gateway) {}

  void born(const Packet& packet) override {
    if (packet.sender >= kDirections) return;
    DirectionTraffic& traffic_so_far = directions_[packet.sender];
    if (traffic_so_far.sizes.count > 0) traffic_so_far.gaps.add(to_seconds(packet.born - traffic_so_far.last).value);
    traffic_so_far.sizes.add(packet.payload_bytes);
    traffic_so_far.last = packet.born;
  }

  void settled(const Packet& packet, Time now, std::optional<DropReason> /*reason*/) override {
    if (packet.sender < kDirections) gateway_.release(packet, now);
  }

  void describe(Direction direction, result::Traffic& traffic) const {
    const auto& [sizes, gaps, last] = directions_[direction];
    traffic.set_direction(direction == kUp ? "up" : "down");
    traffic.set_packets(static_cast<uint64_t>(sizes.count));
    if (sizes.count == 0) return;
    traffic.set_size_mean(sizes.mean);
    traffic.set_size_min(sizes.min);
    traffic.set_size_max(sizes.max);
    traffic.set_size_variation(sizes.variation());
    if (gaps.mean == 0) return;
    traffic.set_rate(1 / gaps.mean);
    traffic.set_bit_rate(bytes(sizes.mean).value / gaps.mean);
    if (gaps.count > 1) traffic.set_burstiness(gaps.variation());
  }

 private:
  struct DirectionTraffic {
    RunningMoments sizes;
    RunningMoments gaps;
    Time last{};
  };

  Gateway& gateway_;
  std::array<DirectionTraffic, kDirections> directions_;
};

// The mean time for which a packet would take up the whole link. Zero if it has no rate.
Seconds time_at_full_speed(const LinkSpec& link, const SliceSums<LinkSum>& sums, Window window) {
  const double sending =
      sums.total(window, link.access.method == AccessMethod::kTdm ? LinkSum::kTransmitting : LinkSum::kTransmission);
  if (sending == 0 || link.queueing.has_infinite_servers()) return {};
  return Seconds(sending * kNanosecond / sums.total(window, LinkSum::kDepartures) / link.channels());
}

// This is not a test of theory, because it uses the measured rates. It shows how wrong it would be to assume M/M/1.
void compare_with_mm1(const Scenario& scenario, const Measurement& run, Direction direction, result::Traffic& traffic) {
  constexpr uint64_t kMinPackets = 10;
  const Window all{0, run.meters->slices()};
  const auto own_total = [&](FlowSum sum) { return run.meters->sender(direction).sums.total(all, sum); };
  if (!traffic.has_rate() || traffic.packets() < kMinPackets || own_total(FlowSum::kDelivered) == 0) return;
  const RoutingChain routing(scenario, scenario.senders[direction]);
  const std::vector<double> visits = routing.visits();
  Seconds predicted;
  for (size_t step = 0; step < visits.size(); ++step) {
    const LinkSpec& link = scenario.links[routing.steps()[step].link];
    const SliceSums<LinkSum>& sums = run.meters->links()[routing.steps()[step].link].sums;
    const Seconds transmission = time_at_full_speed(link, sums, all);
    // The programs may have run for only a part of the time, and cross traffic for all of it.
    const auto packets = static_cast<double>(traffic.packets());
    const double arrived = sums.total(all, LinkSum::kArrivals);
    const double own = std::min(packets * visits[step], arrived);
    const Rate arrivals(traffic.rate() * own / packets +
                        (arrived - own) / (sums.total(all, LinkSum::kSpan) * kNanosecond));
    const double load = arrivals * transmission;
    predicted +=
        (transmission * (load / (1 - load)) + link.transmission_time(bytes(traffic.size_mean()))) * visits[step];
    if (load <= traffic.load()) continue;
    traffic.set_link(link.name);
    traffic.set_load(load);
  }
  if (!traffic.has_link()) return;
  traffic.set_delay((own_total(FlowSum::kQueueing) + own_total(FlowSum::kTransmission)) * kNanosecond /
                    own_total(FlowSum::kDelivered));
  if (traffic.load() < 1) traffic.set_mm1_delay(predicted.value);
}

}  // namespace

result::Result run_relay(const Scenario& scenario, Gateway& gateway, RunOptions options) {
  RealTraffic real(gateway);
  options.clock = Clock::kReal;
  options.gateway = &gateway;
  options.observer = &real;
  const Measurement run = measure(scenario, options);
  result::Result result = make_result(scenario, &run);
  // The fairness index would count the stations that no client took.
  result.mutable_total()->clear_fairness();
  for (const Direction direction : {kUp, kDown}) {
    result::Traffic& traffic = *result.add_traffic();
    real.describe(direction, traffic);
    compare_with_mm1(scenario, run, direction, traffic);
  }
  return result;
}

}  // namespace linklab
