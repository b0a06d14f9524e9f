// Time-division multiplexing. Each station is an M/G/1 queue whose service takes a whole number of frames.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>
#include <numeric>
#include <optional>

#include "core/text/text.h"
#include "maths/special.h"
#include "theory/access/station_overload.h"
#include "theory/link_load.h"
#include "theory/queues/md1_wait.h"
#include "theory/queues/wait_range.h"

namespace linklab {
namespace {

// The first two moments of the number of slots that a packet takes.
struct SlotCount {
  double mean = 1;
  double square = 1;
};

SlotCount count_slots(const Distribution& time, Seconds slot) {
  if (time.shape() == Distribution::Shape::kExponential) {
    const double last = -std::expm1(-slot.value / time.mean());
    return {1 / last, (2 - last) / (last * last)};
  }
  SlotCount count{0, 0};
  if (time.is_constant() || time.shape() == Distribution::Shape::kDiscrete) {
    for (const auto& [probability, value] : time.branches()) {
      const double slots = std::max(1.0, std::ceil(value / slot.value / kSlotRounding));
      count = {count.mean + probability * slots, count.square + probability * slots * slots};
    }
    return count;
  }
  // E[N] is the sum of P(N > k). Far out in the tail, where one slot hardly changes that probability, an integral
  // replaces the sum.
  constexpr int kTerms = 100'000;
  for (int k = 0; k < kTerms; ++k) {
    const double tail_probability = k == 0 ? 1 : time.survival(k * slot.value);
    count = {count.mean + tail_probability, count.square + (2 * k + 1) * tail_probability};
    if (tail_probability < 1e-17) return count;
  }
  const double from = (kTerms - 0.5) * slot.value;
  const double rest = time.excess(from) / slot.value;
  if (!std::isfinite(time.moment(2))) return {count.mean + rest, time.moment(2)};
  const double scale = std::max(from, time.mean());
  const double area =
      scale * integrate([&](double z) { return time.excess(z * scale); }, from / scale, time.max() / scale);
  return {count.mean + rest, count.square + 2 * kTerms * rest + 2 * area / (slot.value * slot.value)};
}

// The time from a periodic arrival to the station's next slot takes evenly spaced values, each equally often. Their
// spacing is the greatest common divisor of the period and the frame.
void wait_periodically(const LinkLoad& offered, const Input& input, VisitPrediction& visit) {
  const AccessSpec& access = offered.link->access;
  const Seconds frame = access.slot * access.stations;
  const Seconds gap(input.station.gaps->mean());
  const int64_t lattice = std::gcd(to_time(gap).count(), to_time(frame).count());
  constexpr int64_t kMaxPhases = 1000;
  if (!input.phase || !is_whole_nanoseconds(gap) || !is_whole_nanoseconds(access.slot) ||
      to_time(frame).count() > kMaxPhases * lattice) {
    // The phase shifts the mean by up to half the spacing. Stations with random starts average that out.
    int64_t phases = 1;
    while (phases < kMaxPhases && std::abs(std::remainder(gap / frame * static_cast<double>(phases), 1)) > 1e-3)
      ++phases;
    const bool is_spread =
        input.sender->start.mean() * std::sqrt(input.sender->start.distribution.variability()) > frame / 4;
    const Seconds doubt =
        frame / (2 * static_cast<double>(phases) * (is_spread ? std::max(1.0, std::sqrt(input.sender->count) / 2) : 1));
    set_approximate_wait(visit, {frame / 2 - doubt, frame / 2, frame / 2 + doubt},
                         "the wait of a periodic station depends on its phase");
    return;
  }
  double offsets = 0;
  for (int64_t i = 0; i < input.sender->count; ++i) {
    const Time offset = to_time(access.slot) * (input.first_station + i) - to_time(*input.phase);
    offsets += static_cast<double>((offset.count() % lattice + lattice) % lattice);
  }
  visit.wait = Seconds(offsets / input.sender->count / 1e9) + (frame - to_seconds(Time(lattice))) / 2;
}

// The wait is that of M/D/1 with whole frames as its service time, plus a uniformly distributed part of one frame.
DelayDistribution slotted_delay_distribution(double load, Seconds service, Seconds frame, Seconds transmission) {
  return {[queue = std::make_shared<Md1Wait>(load, service), frame, transmission](Seconds time) {
    const double frames = (time - transmission) / frame;
    if (frames <= 0) return 1.0;
    const auto waits = [&](double x) { return queue->survival(frame * x); };
    const double kink = std::floor(frames);
    return integrate(waits, frames - 1, kink) + integrate(waits, kink, frames);
  }};
}

VisitPrediction visit_slots(const LinkLoad& offered, const Input& input, double& relaxation_packets) {
  const Seconds slot = offered.link->access.slot;
  const Seconds frame = slot * offered.link->access.stations;
  const Distribution& time = input.transmission.distribution;
  const SlotCount slots = count_slots(time, slot);
  const double load = input.station.rate * frame * slots.mean;
  VisitPrediction visit{.transmission = input.transmission.mean() + (frame - slot) * (slots.mean - 1)};
  const double max_slots = std::max(1.0, std::ceil(time.max() / slot.value / kSlotRounding));
  if (input.station.is_periodic() && frame * max_slots <= input.station.min_gap * kSlotRounding) {
    wait_periodically(offered, input, visit);
    return visit;
  }
  if (load >= 1 - 1e-12) return {.stable = false, .carried = std::min(1.0, 1 / load)};

  const double variability = slots.square / (slots.mean * slots.mean) - 1 + input.station.variability;
  visit.inexact_reason = LinkLoad{offered.link, {}, input.station}.why_not_poisson();
  if (!std::isfinite(variability))
    return {.transmission = visit.transmission,
            .inexact_reason = "the variance of packet lengths or interarrival times is infinite"};
  const QueueMoments queue{1, load, frame * slots.mean, std::max(0.0, slots.square / (slots.mean * slots.mean) - 1)};
  visit.wait = poisson_wait(queue) + frame / 2;
  if (!visit.inexact_reason.empty()) {
    WaitRange range = estimate_wait(queue, input.station).shifted(frame / 2);
    // Arrivals that keep to a grid of times may always just catch their slot, or always just miss it.
    if (input.station.min_variability < 0.01 ||
        input.sender->arrivals.gaps.distribution.shape() == Distribution::Shape::kDiscrete)
      range = {range.low - frame / 2, range.best, range.high + frame / 2};
    set_approximate_wait(visit, range, visit.inexact_reason);
  }
  if (time.is_constant() && input.station.is_poisson())
    visit.distribution = slotted_delay_distribution(load, frame * slots.mean, frame, visit.transmission);
  relaxation_packets += input.sender->count * variability / std::pow(1 - load, 2);
  return visit;
}

}  // namespace

std::optional<Solution> solve_tdm(const LinkLoad& offered) {
  Solution solution{{.model = fmt::format("TDM, {}", format_count(offered.link->access.stations, "slot"))}};
  if (offered.link->queueing.is_limited()) {
    solution.link.inexact_reason = "no formula here covers TDM with finite queues";
    solution.link.rate_accuracy = RateAccuracy::kUnknown;
    solution.link.visits = offered.visits_waiting(std::nullopt);
    return solution;
  }
  for (const Input& input : offered.inputs)
    solution.link.visits.push_back(visit_slots(offered, input, solution.link.relaxation_packets));
  explain_overload(offered, solution.link);
  return solution;
}

}  // namespace linklab
