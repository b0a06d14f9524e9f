// A FIFO link whose only traffic is all that another FIFO link sends, where each packet's two transmission times are
// tied to each other.

#include <algorithm>
#include <cmath>
#include <optional>

#include "maths/bisection.h"
#include "theory/formulas.h"
#include "theory/link_load.h"

namespace linklab {
namespace {

// One cell of a grid over the transmission times.
struct TimeCell {
  // The mean time within the cell, and the probability of the cell.
  double time = 0;
  double probability = 0;
  // For each input, the probability of this cell or an earlier one.
  std::vector<double> at_most;
};

std::vector<TimeCell> time_cells(const LinkLoad& offered) {
  std::vector<TimeCell> cells;
  double longer = 1;
  double work_beyond = offered.moment(1);
  for (int step = 0; longer > 1e-9 && step < 1000; ++step) {
    const double edge = offered.moment(1) * 0.01 * std::pow(1.04, step);
    TimeCell cell{work_beyond, longer, {}};
    longer = work_beyond = 0;
    for (const Input& input : offered.inputs) {
      const Distribution& time = input.transmission.distribution;
      const double share = input.rate / offered.stream.rate;
      cell.at_most.push_back(1 - time.survival(edge));
      longer += share * time.survival(edge);
      work_beyond += share * (time.excess(edge) + edge * time.survival(edge));
    }
    cell.probability -= longer;
    cell.time = (cell.time - work_beyond) / cell.probability;
    if (cell.probability > 1e-12) cells.push_back(cell);
  }
  return cells;
}

// For each cell, the probability that a busy period of the first link holds a longer transmission. It holds none if its
// first one is short, and so are those of all the busy periods that arrivals during it start.
std::vector<double> longer_in_busy_period(const std::vector<TimeCell>& cells, Rate rate) {
  std::vector<double> longer(cells.size());
  double beyond = 0;
  for (size_t last = cells.size() - 1; last-- > 0;) {
    beyond += cells[last + 1].probability;
    const auto is_below = [&](double guess) {
      double sum = beyond;
      for (size_t i = 0; i <= last; ++i) sum -= cells[i].probability * std::expm1(-rate.value * cells[i].time * guess);
      return sum > guess;
    };
    const double bound = std::min(1.0, beyond * 1e6);
    longer[last] =
        bisect(is_below, {beyond, bound}, [](Bracket range) { return range.high < range.low * (1 + 1e-6); }).low;
  }
  return longer;
}

// Boxma's solution for Poisson arrivals at two links of equal speed. A packet stays at the second for the longest
// transmission so far in its busy period of the first, unless more work is left over from earlier busy periods.
std::vector<Seconds> equal_speed_waits(const LinkLoad& offered) {
  const Rate rate = offered.stream.rate;
  const std::vector<TimeCell> cells = time_cells(offered);
  const std::vector<double> longer = longer_in_busy_period(cells, rate);
  std::vector<Seconds> waits(offered.inputs.size());
  double beyond = 0;
  double nothing_left = 1;
  // The mean wait is the integral of P(own transmission <= x < stay), taken here from the top down.
  for (size_t i = cells.size() - 1; i-- > 0;) {
    beyond += cells[i + 1].probability;
    const double width = cells[i + 1].time - cells[i].time;
    const double decay = rate.value * longer[i] * width;
    const double none_longer = (1 - offered.load()) * longer[i] / beyond;
    const double stays_less = decay > 0 ? none_longer * nothing_left * -std::expm1(-decay) / decay : 1;
    nothing_left *= std::exp(-decay);
    for (size_t j = 0; j < waits.size(); ++j)
      waits[j] += Seconds(width * cells[i].at_most[j] * std::max(0.0, 1 - stays_less));
  }
  return waits;
}

std::optional<Solution> solve_equal_speeds(const LinkLoad& offered, const PreviousQueue& previous) {
  const bool fits = offered.link->bandwidth && previous.link->bandwidth == offered.link->bandwidth &&
                    previous.arrivals.is_poisson() && previous.arrivals.lengths_used_at.empty();
  if (!fits || !std::isfinite(offered.moment(2))) return std::nullopt;
  Solution solution{{.inexact_reason = offered.why_not_poisson(), .visits = offered.visits_waiting(std::nullopt)}};
  const std::vector<Seconds> waits = equal_speed_waits(offered);
  for (size_t i = 0; i < waits.size(); ++i) solution.link.visits[i].wait = waits[i];
  return solution;
}

// Friedman's theorem: with constant transmission times, packets wait as long in total as they would at the slowest link
// alone.
std::optional<Solution> solve_constant_times(const LinkLoad& offered, const PreviousQueue& previous) {
  LinkLoad alone{offered.link, previous.inputs, previous.arrivals};
  for (Input& input : alone.inputs) input.transmission = offered.inputs.front().transmission;
  const LinkPrediction total = solve(alone).link;
  // The difference of two approximate waits could be far off.
  if (!total.inexact_reason.empty() || !total.wait) return std::nullopt;
  Solution solution{{.relaxation_packets = total.relaxation_packets, .visits = offered.visits_waiting(std::nullopt)}};
  for (size_t i = 0; i < total.visits.size(); ++i)
    solution.link.visits[i].wait = std::max(*total.visits[i].wait - previous.waits[i], Seconds());
  return solution;
}

}  // namespace

std::optional<Solution> solve_tandem(const LinkLoad& offered) {
  const PreviousQueue* const previous = offered.stream.previous.get();
  if (previous == nullptr || !offered.link->queueing.is_plain() || previous->inputs.size() != offered.inputs.size())
    return std::nullopt;
  if (!offered.is_constant()) return solve_equal_speeds(offered, *previous);
  const bool was_constant = LinkLoad{previous->link, previous->inputs, previous->arrivals}.is_constant();
  return was_constant ? solve_constant_times(offered, *previous) : std::nullopt;
}

}  // namespace linklab
