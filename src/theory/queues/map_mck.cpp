// MAP/M/c and MAP/M/c/K: Markovian arrivals at exponential FIFO servers. The number of packets and the phase of the
// arrivals together are a Markov chain.

#include <algorithm>
#include <numeric>
#include <optional>

#include "maths/markov.h"
#include "theory/link_load.h"
#include "theory/queues/occupancy.h"
#include "theory/queues/phase_process.h"

namespace linklab {
namespace {

// The probability of each number of packets up to `top`: over time, and as the arrivals of each input find it.
struct LevelShares {
  std::vector<double> over_time;
  std::vector<std::vector<double>> found;

  bool reaches_top() const {
    return std::ranges::any_of(found, [](const std::vector<double>& shares) { return shares.back() > 1e-12; });
  }
};

LevelShares solve_levels(const LinkLoad& offered, const MarkovArrivals& arrivals, uint32_t top) {
  const uint32_t phases = arrivals.phases;
  const double service_rate = 1 / offered.moment(1);
  MarkovChain chain{(top + 1) * phases, {}, true};
  for (uint32_t n = 0; n <= top; ++n) {
    const uint32_t first = n * phases;
    for (const auto& [row, column, rate] : arrivals.silent) chain.moves.push_back({first + row, first + column, rate});
    for (const auto& moves : arrivals.arrivals) {
      for (const auto& [row, column, rate] : moves)
        chain.moves.push_back({first + row, std::min(n + 1, top) * phases + column, rate});
    }
    for (uint32_t phase = 0; n > 0 && phase < phases; ++phase)
      chain.moves.push_back(
          {first + phase, first + phase - phases, service_rate * std::min(n, offered.link->queueing.servers)});
  }
  const std::vector<double> states = stationary_distribution(chain);
  LevelShares levels{std::vector<double>(top + 1), {}};
  for (uint32_t state = 0; state < chain.states; ++state) levels.over_time[state / phases] += states[state];
  for (const auto& moves : arrivals.arrivals) {
    std::vector<double>& found = levels.found.emplace_back(top + 1);
    for (uint32_t n = 0; n <= top; ++n) {
      for (const MatrixEntry& move : moves) found[n] += states[n * phases + move.row] * move.value;
    }
    const double rate = std::reduce(found.begin(), found.end());
    for (double& share : found) share /= rate;
  }
  return levels;
}

}  // namespace

std::optional<Solution> solve_map_mck(const LinkLoad& offered) {
  constexpr uint32_t kMaxStates = 50'000;
  const QueueSpec& queueing = offered.link->queueing;
  if (!offered.is_exponential() || !queueing.speeds.empty() || queueing.buffer_size) return std::nullopt;
  const std::optional<PhaseProcess> process = describe_phases(offered, 0);
  if (!process) return std::nullopt;
  // The chain is cut off where the queue practically never gets, if that comes before the end of the buffer.
  const uint64_t highest = std::min<uint64_t>(queueing.capacity(), kMaxStates / process->arrivals.phases);
  for (uint64_t top = queueing.servers + uint64_t{200};; top *= 4) {
    top = std::min(top, highest);
    const LevelShares levels = solve_levels(offered, process->arrivals, static_cast<uint32_t>(top));
    if (top == queueing.capacity() || !levels.reaches_top()) {
      Solution solution = describe_states_found(offered, levels.over_time, levels.found);
      solution.link.relaxation_packets =
          std::max(solution.link.relaxation_packets, relaxation_packets_of(offered, *process));
      return solution;
    }
    if (top == highest) return std::nullopt;
  }
}

}  // namespace linklab
