#include "theory/queues/phase_process.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "maths/markov.h"
#include "maths/special.h"

namespace linklab {
namespace {

constexpr uint32_t kMaxPhases = 128;
constexpr size_t kMaxClasses = 64;

// A time that is spent in exponential phases. It starts in a phase with that phase's probability, and then either goes
// through all later ones or ends.
struct PhaseType {
  std::vector<Distribution::Branch> phases;
  bool is_series = false;

  uint32_t size() const { return static_cast<uint32_t>(phases.size()); }
};

std::optional<PhaseType> phase_type_of(const Distribution& time, uint32_t max_stages, PhaseProcess& process) {
  using Shape = Distribution::Shape;
  if (time.shape() == Shape::kExponential || time.shape() == Shape::kHyperexponential)
    return PhaseType{time.branches()};
  double stages = std::round(1 / std::max(time.variability(), 1e-9));
  if (time.shape() != Shape::kErlang || stages > kMaxPhases / 2.0) {
    const bool is_compact = time.is_constant() || time.shape() == Shape::kUniform || time.shape() == Shape::kNormal ||
                            time.variability() < 0.1;
    if (max_stages == 0 || !is_compact || time.is_zero()) return std::nullopt;
    process.is_fitted = true;
    process.lacks_stages = process.lacks_stages || stages > max_stages;
    stages = std::min<double>(stages, max_stages);
  }
  PhaseType series{std::vector<Distribution::Branch>(static_cast<size_t>(stages), {0, time.mean() / stages}), true};
  series.phases.front().probability = 1;
  return series;
}

// Adds the transitions of a time whose phases are numbered from `first`. Its end starts `next`, whose phases are
// numbered from `next_first`, by transitions that go into `ends`.
void add_phases(const PhaseType& time, uint32_t first, const PhaseType& next, uint32_t next_first,
                std::vector<MatrixEntry>& within, std::vector<MatrixEntry>& ends) {
  for (uint32_t i = 0; i < time.size(); ++i) {
    const double rate = 1 / time.phases[i].value;
    if (time.is_series && i + 1 < time.size()) {
      within.push_back({first + i, first + i + 1, rate});
      continue;
    }
    for (uint32_t j = 0; j < next.size(); ++j) {
      if (next.phases[j].probability > 0)
        ends.push_back({first + i, next_first + j, rate * next.phases[j].probability});
    }
  }
}

// One station, whose rate during bursts is multiplied by `together`.
std::optional<MarkovArrivals> station_phases(const Arrivals& arrivals, uint32_t together, uint32_t max_stages,
                                             PhaseProcess& process) {
  MarkovArrivals station{.arrivals = {{}}};
  if (arrivals.kind != Arrivals::Kind::kBursts) {
    const std::optional<PhaseType> gap = phase_type_of(arrivals.gaps.distribution, max_stages, process);
    if (!gap) return std::nullopt;
    station.phases = gap->size();
    add_phases(*gap, 0, *gap, 0, station.silent, station.arrivals[0]);
    process.slowest_cycle = std::max(process.slowest_cycle, arrivals.gaps.mean());
    return station;
  }
  const std::optional<PhaseType> busy = phase_type_of(arrivals.busy.distribution, max_stages, process);
  const std::optional<PhaseType> idle = phase_type_of(arrivals.idle.distribution, max_stages, process);
  if (!busy || !idle) return std::nullopt;
  station.phases = busy->size() + idle->size();
  add_phases(*busy, 0, *idle, busy->size(), station.silent, station.silent);
  add_phases(*idle, busy->size(), *busy, 0, station.silent, station.silent);
  for (uint32_t i = 0; i < busy->size(); ++i)
    station.arrivals[0].push_back({i, i, together / arrivals.gaps.mean().value});
  process.slowest_cycle = std::max(process.slowest_cycle, arrivals.busy.mean() + arrivals.idle.mean());
  return station;
}

// Independent, identical stations. A phase of the group says how many stations are in each of their own phases, and
// phases that practically never occur are left out.
std::optional<MarkovArrivals> group_phases(const MarkovArrivals& station, uint32_t count) {
  if (count == 1) return station;
  MarkovChain chain{station.phases, station.silent, true};
  chain.moves.insert(chain.moves.end(), station.arrivals[0].begin(), station.arrivals[0].end());
  const std::vector<double> shares = stationary_distribution(chain);
  using Counts = std::vector<uint32_t>;
  const auto occurs = [&](const Counts& counts) {
    double logarithm = log_factorial(count);
    for (size_t i = 0; i < counts.size(); ++i)
      if (counts[i] > 0) logarithm += counts[i] * std::log(shares[i]) - log_factorial(counts[i]);
    return logarithm > std::log(1e-16);
  };
  std::vector<Counts> phases(1);
  uint32_t left = count;
  for (const double share : shares) left -= phases[0].emplace_back(static_cast<uint32_t>(share * count));
  phases[0][std::ranges::max_element(shares) - shares.begin()] += left;
  if (!occurs(phases[0])) return std::nullopt;
  std::map<Counts, uint32_t> numbers = {{phases[0], 0}};
  MarkovArrivals group{.arrivals = {{}}};
  for (uint32_t from = 0; from < phases.size(); ++from) {
    for (size_t i = 0; i < chain.moves.size(); ++i) {
      const auto [row, column, rate] = chain.moves[i];
      Counts next = phases[from];
      if (next[row] == 0) continue;
      --next[row];
      ++next[column];
      if (!occurs(next)) next = phases[from];
      const auto [to, is_new] = numbers.try_emplace(next, static_cast<uint32_t>(phases.size()));
      if (is_new) phases.push_back(next);
      (i < station.silent.size() ? group.silent : group.arrivals[0])
          .push_back({from, to->second, rate * phases[from][row]});
    }
    if (phases.size() > kMaxPhases) return std::nullopt;
  }
  group.phases = static_cast<uint32_t>(phases.size());
  return group;
}

// Keeps each arrival with that probability.
void thin_arrivals(MarkovArrivals& process, double share) {
  for (MatrixEntry& move : process.arrivals[0]) {
    if (share < 1 && move.row != move.column)
      process.silent.push_back({move.row, move.column, move.value * (1 - share)});
    move.value *= share;
  }
}

// Adds an independent process as one more class. A phase of the result is a pair of phases.
void superpose(MarkovArrivals& all, const MarkovArrivals& added) {
  const auto spread = [](const std::vector<MatrixEntry>& moves, uint32_t stride, uint32_t copies,
                         uint32_t copy_stride) {
    std::vector<MatrixEntry> result;
    for (uint32_t copy = 0; copy < copies; ++copy) {
      for (const auto& [row, column, rate] : moves)
        result.push_back({row * stride + copy * copy_stride, column * stride + copy * copy_stride, rate});
    }
    return result;
  };
  all.silent = spread(all.silent, added.phases, added.phases, 1);
  for (auto& moves : all.arrivals) moves = spread(moves, added.phases, added.phases, 1);
  for (const MatrixEntry& move : spread(added.silent, 1, all.phases, added.phases)) all.silent.push_back(move);
  all.arrivals.push_back(spread(added.arrivals[0], 1, all.phases, added.phases));
  all.phases *= added.phases;
}

std::optional<MarkovArrivals> input_phases(const Input& input, uint32_t max_stages, PhaseProcess& process) {
  const SenderSpec& sender = *input.sender;
  const Arrivals& arrivals = sender.arrivals;
  if (arrivals.is_poisson()) return MarkovArrivals{.arrivals = {{{0, 0, input.rate.value}}}};
  const bool is_bursty = arrivals.kind == Arrivals::Kind::kBursts;
  if (!is_bursty && arrivals.kind != Arrivals::Kind::kGaps) return std::nullopt;
  const bool has_fixed_cycle =
      is_bursty ? arrivals.busy.distribution.is_constant() && arrivals.idle.distribution.is_constant()
                : arrivals.gaps.distribution.is_constant();
  // Stations with a fixed cycle keep the offsets that they start with, which independent phases cannot express. Those
  // that start together have their bursts together.
  const bool bursts_together = has_fixed_cycle && is_bursty && sender.start.distribution.is_constant();
  if (has_fixed_cycle && sender.count > 1 && !bursts_together) return std::nullopt;
  std::optional<MarkovArrivals> phases =
      station_phases(arrivals, bursts_together ? sender.count : 1, max_stages, process);
  if (phases && phases->phases > kMaxPhases) return std::nullopt;
  if (phases && !bursts_together) phases = group_phases(*phases, sender.count);
  if (phases) thin_arrivals(*phases, std::min(1.0, input.rate / sender.rate()));
  return phases;
}

// A stream of independent interarrival times, in which each packet belongs to an input by chance.
std::optional<PhaseProcess> renewal_phases(const LinkLoad& offered) {
  PhaseProcess process;
  const std::optional<MarkovArrivals> all = station_phases({.gaps = {*offered.stream.gaps}}, 1, 0, process);
  if (!all || all->phases > kMaxPhases) return std::nullopt;
  process.arrivals = {all->phases, all->silent, {}};
  for (const Input& input : offered.inputs) {
    for (MatrixEntry& move : process.arrivals.arrivals.emplace_back(all->arrivals[0]))
      move.value *= input.rate / offered.stream.rate;
  }
  return process;
}

// The mean number of packets from one overload to the next, where an overload is a phase whose bursts together exceed
// the link's speed. It is 0 if they are too rare to add much to the mean wait.
double packets_between_overloads(const LinkLoad& offered, const PhaseProcess& process) {
  const MarkovArrivals& arrivals = process.arrivals;
  MarkovChain chain{arrivals.phases, arrivals.silent, true};
  std::vector<double> loads(arrivals.phases);
  for (size_t i = 0; i < arrivals.arrivals.size(); ++i) {
    for (const MatrixEntry& move : arrivals.arrivals[i]) {
      chain.moves.push_back(move);
      if (move.row == move.column) loads[move.row] += move.value * offered.inputs[i].transmission.mean().value;
    }
  }
  const double speed = offered.link->queueing.total_speed();
  const std::vector<double> shares = stationary_distribution(chain);
  double starts = 0;
  for (const auto& [row, column, rate] : chain.moves)
    starts += loads[row] < speed && loads[column] >= speed ? shares[row] * rate : 0;
  double overloaded = 0;
  for (uint32_t phase = 0; phase < arrivals.phases; ++phase) overloaded += loads[phase] >= speed ? shares[phase] : 0;
  const bool matters = starts > 0 && overloaded * overloaded / starts > 0.001 * offered.moment(1);
  return matters ? offered.stream.rate.value / starts : 0;
}

}  // namespace

std::optional<PhaseProcess> describe_phases(const LinkLoad& offered, uint32_t max_stages) {
  const Stream& stream = offered.stream;
  const bool has_silent_input =
      std::ranges::any_of(offered.inputs, [](const Input& input) { return input.rate.value <= 0; });
  if (offered.has_correlated_lengths() || offered.inputs.size() > kMaxClasses || has_silent_input) return std::nullopt;
  if (stream.gaps && stream.batch == 1) return renewal_phases(offered);
  if (!stream.unchanged_senders) return std::nullopt;
  PhaseProcess process;
  int fitted = 0;
  for (const Input& input : offered.inputs) {
    process.is_fitted = false;
    const std::optional<MarkovArrivals> added = input_phases(input, max_stages, process);
    fitted += process.is_fitted ? 1 : 0;
    // Two senders whose times vary little might stay in step with each other.
    if (!added || fitted > 1 || process.arrivals.phases * added->phases > kMaxPhases) return std::nullopt;
    superpose(process.arrivals, *added);
  }
  process.is_fitted = fitted > 0;
  return process;
}

double relaxation_packets_of(const LinkLoad& offered, const PhaseProcess& process) {
  const QueueSpec& queueing = offered.link->queueing;
  const double headroom =
      std::max(std::abs(1 - offered.load() / queueing.total_speed()), 3.0 / static_cast<double>(queueing.capacity()));
  return 10 * (offered.stream.rate * process.slowest_cycle) + 2 * packets_between_overloads(offered, process) +
         (offered.stream.variability + offered.transmission_variability()) / (headroom * headroom);
}

}  // namespace linklab
