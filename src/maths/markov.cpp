#include "maths/markov.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <stdexcept>

#include "maths/graph.h"

namespace linklab {
namespace {

constexpr uint32_t kNoState = std::numeric_limits<uint32_t>::max();

// Self-loops drop out of the balance equations, so both kinds of chain share them.
bool changes_state(const MatrixEntry& move) { return move.row != move.column && move.value > 0; }

std::vector<double> exit_rates(const MarkovChain& chain) {
  std::vector<double> rates(chain.states);
  for (const MatrixEntry& move : chain.moves) {
    if (changes_state(move)) rates[move.row] += move.value;
  }
  return rates;
}

std::vector<double> as_distribution(std::vector<double> weights) {
  for (double& weight : weights) weight = weight <= 0 ? 0 : weight;
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  if (!std::isfinite(total) || total <= 0) throw std::runtime_error("the chain's rates are too far apart to solve");
  for (double& weight : weights) weight /= total;
  return weights;
}

// The mean time spent in each state, from `start` until the chain enters a state that `ends` marks. For such a state,
// the result is the probability of absorption there. `leak` is a small probability of stopping at every move.
std::vector<double> time_in_states(const MarkovChain& chain, const std::vector<double>& start,
                                   const std::vector<bool>& ends, double leak = 0) {
  // Solving for visits keeps the matrix of order one, however far apart the states' rates are.
  const std::vector<double> exits = exit_rates(chain);
  std::vector<MatrixEntry> entries;
  for (uint32_t state = 0; state < chain.states; ++state) entries.push_back({state, state, 1 + leak});
  for (const MatrixEntry& move : chain.moves) {
    if (changes_state(move) && !ends[move.row])
      entries.push_back({move.column, move.row, -move.value / exits[move.row]});
  }
  std::vector<double> times = solve_linear(entries, start);
  for (uint32_t state = 0; state < chain.states; ++state) {
    if (!ends[state]) times[state] /= exits[state];
  }
  return times;
}

// The product form loses nothing to cancellation, even between two far-apart peaks. Logarithms keep it in range.
std::vector<double> birth_death_stationary(const MarkovChain& chain) {
  std::vector<long double> up(chain.states);
  std::vector<long double> down(chain.states);
  for (const MatrixEntry& move : chain.moves) (move.column > move.row ? up : down)[move.row] += move.value;
  std::vector<long double> logs(chain.states);
  for (uint32_t state = 1; state < chain.states; ++state)
    logs[state] = logs[state - 1] + std::log(up[state - 1] / down[state]);
  const long double peak = *std::max_element(logs.begin(), logs.end());
  std::vector<double> weights;
  for (const long double value : logs) weights.push_back(static_cast<double>(std::exp(value - peak)));
  return as_distribution(weights);
}

// Solves an irreducible chain without self-loops, from the mean time in each state between two visits to a reference
// state. The usual row of ones for normalization would make the LU factors dense.
std::vector<double> irreducible_stationary(const MarkovChain& chain) {
  const auto is_short = [](const MatrixEntry& move) {
    return move.row + 1 == move.column || move.column + 1 == move.row;
  };
  if (std::all_of(chain.moves.begin(), chain.moves.end(), is_short)) return birth_death_stationary(chain);
  // A rare reference state would cause overflow, so a first, rough solution finds a frequent one.
  std::vector<bool> ends(chain.states);
  const std::vector<double> rough = time_in_states(chain, std::vector<double>(chain.states, 1), ends, 1e-12);
  const auto common = static_cast<uint32_t>(std::max_element(rough.begin(), rough.end()) - rough.begin());
  ends[common] = true;
  std::vector<double> leaving(chain.states);
  for (const MatrixEntry& move : chain.moves) {
    if (move.row == common) leaving[move.column] += move.value;
  }
  std::vector<double> weights = time_in_states(chain, leaving, ends);
  weights[common] = 1;
  return as_distribution(weights);
}

// Spreads each class's weight over its states.
std::vector<double> mix_classes(const MarkovChain& chain, const std::vector<ClosedClass>& classes,
                                const std::vector<double>& weights) {
  std::vector<uint32_t> owner(chain.states, kNoState);
  std::vector<uint32_t> position(chain.states);
  std::vector<MarkovChain> parts(classes.size());
  for (uint32_t index = 0; index < classes.size(); ++index) {
    for (const uint32_t state : classes[index].states) {
      owner[state] = index;
      position[state] = parts[index].states++;
    }
  }
  for (const MatrixEntry& move : chain.moves) {
    if (changes_state(move) && owner[move.row] != kNoState)
      parts[owner[move.row]].moves.push_back({position[move.row], position[move.column], move.value});
  }
  std::vector<double> mixture(chain.states);
  for (size_t index = 0; index < classes.size(); ++index) {
    if (weights[index] == 0) continue;
    const std::vector<double> shares = irreducible_stationary(parts[index]);
    for (const uint32_t state : classes[index].states) mixture[state] = weights[index] * shares[position[state]];
  }
  return mixture;
}

// The greatest common divisor of the amounts by which edges miss the next level of a breadth-first search.
uint32_t class_period(const Graph& graph, uint32_t root, std::vector<uint32_t>& levels) {
  uint32_t period = 0;
  std::vector<uint32_t> queue{root};
  levels[root] = 0;
  for (size_t next = 0; next < queue.size(); ++next) {
    const uint32_t from = queue[next];
    for (const uint32_t to : graph[from]) {
      if (levels[to] == kNoState) {
        levels[to] = levels[from] + 1;
        queue.push_back(to);
      }
      period = std::gcd(period, levels[from] + 1 - levels[to]);
    }
  }
  return std::max<uint32_t>(period, 1);
}

// Advances a distribution step by step, through the chain with its moves divided by `rate`.
class ChainStepper {
 public:
  ChainStepper(const MarkovChain& chain, std::vector<double> start, double rate)
      : chain_(chain), stay_(exit_rates(chain)), now_(std::move(start)), next_(chain.states), marked_(now_) {
    for (double& stay : stay_) stay = std::max(0.0, 1 - stay / rate);
    for (const MatrixEntry& move : chain.moves) {
      if (changes_state(move)) moves_.push_back({move.row, move.column, move.value / rate});
    }
  }

  const std::vector<double>& now() const { return now_; }
  bool is_out_of_work() const { return work_ > kMarkovWork; }

  void step() {
    for (size_t state = 0; state < now_.size(); ++state) {
      // Subnormal numbers would slow every later step a hundredfold.
      if (now_[state] < 1e-200) now_[state] = 0;
      next_[state] = now_[state] * stay_[state];
    }
    for (const MatrixEntry& move : moves_) next_[move.column] += now_[move.row] * move.value;
    now_.swap(next_);
    work_ += static_cast<double>(moves_.size() + 2 * now_.size() + 16);
  }

  // Whether the distribution is the same as at the last call, a whole number of periods ago. A stiff chain also seems
  // to stand still, so the mean over the next period must equal the limit too.
  bool has_settled(uint32_t period) {
    const bool is_still = gap(now_, marked_) < 1e-12;
    marked_ = now_;
    if (!is_still) return false;
    if (limit_.empty()) limit_ = limiting_distribution(chain_, now_);
    std::vector<double> mean(now_.size());
    for (uint32_t phase = 0; phase < period; ++phase) {
      for (size_t state = 0; state < now_.size(); ++state) mean[state] += now_[state] / period;
      step();
    }
    now_ = marked_;
    return gap(mean, limit_) < 1e-9;
  }

 private:
  static double gap(const std::vector<double>& a, const std::vector<double>& b) {
    double total = 0;
    for (size_t state = 0; state < a.size(); ++state) total += std::abs(a[state] - b[state]);
    return total;
  }

  const MarkovChain& chain_;
  std::vector<MatrixEntry> moves_;
  std::vector<double> stay_;
  std::vector<double> now_;
  std::vector<double> next_;
  std::vector<double> marked_;
  std::vector<double> limit_;
  double work_ = 0;
};

// Takes that many steps, and skips whole periods once they change nothing. It returns false if the work limit is
// reached.
bool take_steps(ChainStepper& stepper, double steps, std::optional<uint32_t> period) {
  const uint64_t stride = uint64_t{64} * period.value_or(1);
  for (uint64_t taken = 1; static_cast<double>(taken) <= steps; ++taken) {
    if (stepper.is_out_of_work()) return false;
    stepper.step();
    if (period && taken % stride == 0 && stepper.has_settled(*period))
      steps = static_cast<double>(taken) + (*period == 1 ? 0 : std::fmod(steps, *period));
  }
  return true;
}

// Uniformization (Jensen's method): the result is a Poisson-weighted sum of the steps of a discrete chain.
std::optional<std::vector<double>> uniformized(const MarkovChain& chain, std::vector<double> start, double time) {
  const std::vector<double> exits = exit_rates(chain);
  // The margin leaves every state a self-loop, so that the steps have no period.
  const double rate = 1.05 * *std::max_element(exits.begin(), exits.end());
  const double mean = std::min(rate * time, 1e300);
  if (mean <= 0) return start;
  // Outside this window lies less than 1e-15 of the Poisson distribution.
  const double first = std::floor(std::max(0.0, mean - 8.5 * std::sqrt(mean)));
  const double width = 17 * std::sqrt(mean) + 30;
  ChainStepper stepper(chain, std::move(start), rate);
  if (!take_steps(stepper, first, 1)) return std::nullopt;
  // Weights relative to the window's first stay in range, where exp(-mean) would underflow.
  std::vector<double> sum(chain.states);
  double weight = 1;
  for (uint64_t taken = 1; static_cast<double>(taken) <= width; ++taken) {
    if (stepper.is_out_of_work()) return std::nullopt;
    for (size_t state = 0; state < sum.size(); ++state) sum[state] += weight * stepper.now()[state];
    weight *= mean / (first + static_cast<double>(taken));
    stepper.step();
    // The window may hold too many steps to take, but they are not needed once the distribution has converged.
    if (taken == 1 && first >= 64 && stepper.has_settled(1)) return as_distribution(stepper.now());
  }
  return as_distribution(sum);
}

}  // namespace

std::vector<ClosedClass> closed_classes(const MarkovChain& chain) {
  Graph graph(chain.states);
  for (const MatrixEntry& move : chain.moves) {
    if (move.value > 0) graph[move.row].push_back(move.column);
  }
  std::vector<ClosedClass> classes;
  std::vector<uint32_t> levels(chain.states, kNoState);
  for (const std::vector<uint32_t>& members : components_in_order(graph)) {
    const auto is_member = [&](uint32_t state) { return std::binary_search(members.begin(), members.end(), state); };
    const auto stays = [&](uint32_t state) { return std::all_of(graph[state].begin(), graph[state].end(), is_member); };
    if (std::all_of(members.begin(), members.end(), stays))
      classes.push_back({members, chain.continuous ? 1 : class_period(graph, members.front(), levels)});
  }
  std::sort(classes.begin(), classes.end(), [](const auto& a, const auto& b) { return a.states[0] < b.states[0]; });
  return classes;
}

std::optional<uint32_t> period_of_all(const std::vector<ClosedClass>& classes) {
  uint64_t period = 1;
  for (const ClosedClass& closed : classes) {
    period = std::lcm(period, uint64_t{closed.period});
    if (period > std::numeric_limits<uint32_t>::max()) return std::nullopt;
  }
  return static_cast<uint32_t>(period);
}

std::vector<double> stationary_distribution(const MarkovChain& chain) {
  const std::vector<ClosedClass> classes = closed_classes(chain);
  if (classes.size() != 1) throw std::runtime_error("the chain has no single stationary distribution");
  return mix_classes(chain, classes, {1});
}

std::vector<double> limiting_distribution(const MarkovChain& chain, const std::vector<double>& start) {
  const std::vector<ClosedClass> classes = closed_classes(chain);
  if (classes.size() == 1) return mix_classes(chain, classes, {1});
  std::vector<bool> ends(chain.states);
  for (const ClosedClass& closed : classes) {
    for (const uint32_t state : closed.states) ends[state] = true;
  }
  const std::vector<double> absorbed = time_in_states(chain, start, ends);
  std::vector<double> weights(classes.size());
  for (size_t index = 0; index < classes.size(); ++index) {
    for (const uint32_t state : classes[index].states) weights[index] += absorbed[state];
  }
  return mix_classes(chain, classes, as_distribution(weights));
}

std::optional<std::vector<double>> distribution_after(const MarkovChain& chain, std::vector<double> start,
                                                      double time) {
  if (chain.states == 0) return start;
  if (chain.continuous) return uniformized(chain, std::move(start), time);
  ChainStepper stepper(chain, std::move(start), 1);
  if (!take_steps(stepper, std::floor(time), period_of_all(closed_classes(chain)))) return std::nullopt;
  return as_distribution(stepper.now());
}

}  // namespace linklab
