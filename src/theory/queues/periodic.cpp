// Periodic senders into one FIFO queue. The pattern of arrivals repeats, so Lindley's recursion over one common period
// gives the exact waits.

#include <algorithm>
#include <cmath>
#include <numeric>

#include "theory/link_load.h"

namespace linklab {
namespace {

constexpr double kLongestRound = 1e5;

// The least common multiple of the senders' periods, unless it holds too many packets.
std::optional<Time> common_period(const LinkLoad& offered) {
  int64_t period = 1;
  for (const Input& input : offered.inputs) {
    if (!input.phase || !input.station.is_periodic() || !input.transmission.distribution.is_constant())
      return std::nullopt;
    const Seconds gap(input.station.gaps->mean());
    const int64_t nanos = to_time(gap).count();
    if (!is_whole_nanoseconds(gap) || nanos == 0) return std::nullopt;
    const int64_t factor = nanos / std::gcd(period, nanos);
    const Seconds longer = to_seconds(Time(period)) * static_cast<double>(factor);
    if (offered.stream.rate * longer > kLongestRound || longer > to_seconds(kLongestTime)) return std::nullopt;
    period *= factor;
  }
  return Time(period);
}

}  // namespace

std::optional<Solution> solve_periodic(const LinkLoad& offered) {
  const QueueSpec& queueing = offered.link->queueing;
  const double load = offered.load() / queueing.total_speed();
  if (!offered.stream.is_deterministic || load > 1 + 1e-12 || queueing.buffer_size) return std::nullopt;
  const bool is_fifo = queueing.servers == 1 && queueing.discipline == DisciplineKind::kFifo;
  const std::optional<Time> period = is_fifo ? common_period(offered) : std::nullopt;
  if (!period) {
    const bool all_constant = std::ranges::all_of(
        offered.inputs, [](const Input& input) { return input.transmission.distribution.is_constant(); });
    if (!all_constant || load < 1 - 1e-12 || queueing.is_limited()) return std::nullopt;
    return Solution{{.inexact_reason = "the wait of periodic packets depends on their phases",
                     .visits = offered.visits_waiting(std::nullopt)}};
  }
  // Packets that arrive together queue in the order of their senders.
  std::vector<std::pair<Time, size_t>> arrivals;
  for (size_t i = 0; i < offered.inputs.size(); ++i) {
    const Time gap = to_time(Seconds(offered.inputs[i].station.gaps->mean()));
    for (Time at = to_time(*offered.inputs[i].phase) % gap; at < *period; at += gap) {
      arrivals.insert(arrivals.end(), offered.inputs[i].sender->count, {at, i});
    }
  }
  std::ranges::sort(arrivals);
  Solution solution{{.model = "periodic", .wait_probability = 0, .visits = offered.visits_waiting(Seconds())}};
  Seconds free_at;
  Seconds longest_wait;
  // The first round, from an empty queue, leaves the backlog that every later round starts with.
  for (const bool counts : {false, true}) {
    for (const auto& [at, i] : arrivals) {
      const Seconds ahead = free_at - to_seconds(at);
      const Seconds wait = ahead > Seconds(1e-9) ? ahead : Seconds();
      free_at = to_seconds(at) + wait + offered.inputs[i].transmission.mean();
      longest_wait = std::max(longest_wait, wait);
      if (!counts || wait.value == 0) continue;
      *solution.link.visits[i].wait += wait / (offered.inputs[i].rate * to_seconds(*period));
      *solution.link.wait_probability += 1 / static_cast<double>(arrivals.size());
    }
    free_at -= to_seconds(*period);
  }
  // The result holds for a finite buffer only if no packet finds it full.
  const auto takes_too_little = [&](const Input& input) {
    return input.transmission.mean() * static_cast<double>(queueing.buffer_packets) * (1 + kLoadRounding) <
           longest_wait;
  };
  if (queueing.is_limited() && std::ranges::any_of(offered.inputs, takes_too_little)) return std::nullopt;
  return solution;
}

}  // namespace linklab
