#pragma once

#include <optional>
#include <string>
#include <vector>

#include "theory/network/stream.h"
#include "theory/prediction.h"

namespace linklab {

// One sender's packets at a link.
struct Input {
  const SenderSpec* sender = nullptr;
  Rate rate;
  // At full speed.
  TimeDistribution transmission;
  // What one of its stations brings, the number of the first, and for periodic ones
  // a time at which they all arrive, if that is known.
  Stream station;
  uint32_t first_station = 0;
  std::optional<Seconds> phase;
};

// All that a formula may know: one link, and the traffic that reaches its queue.
struct LinkLoad {
  const LinkSpec* link = nullptr;
  std::vector<Input> inputs;
  Stream stream;

  // Of the transmission time of a packet picked at random, in seconds to that power.
  double moment(int order) const;
  Seconds mean_transmission() const { return Seconds(moment(1)); }
  double transmission_variability() const;
  Seconds longest_transmission() const;
  // The law of the transmission time, if it is the same for every input.
  std::optional<Distribution> common_law() const;
  bool is_exponential() const;
  bool is_constant() const;
  // In busy servers.
  double load() const { return stream.rate * mean_transmission(); }
  // Why arrivals are not Poisson with independent transmission times. Empty if they are.
  std::string why_not_poisson() const;
  // Such as "M/D/1", and its "/1".
  std::string kendall() const;
  std::string kendall_tail() const;
  // Visits that all have this wait.
  std::vector<VisitPrediction> visits_waiting(std::optional<Seconds> wait) const;
};

// A formula's answer: the link's figures, and how its departures are timed.
struct Solution {
  LinkPrediction link;
  // Whether Poisson arrivals leave as a Poisson stream that says nothing of the queue (quasi-reversibility).
  bool keeps_poisson = false;
  // Whether every packet takes the same time, so that any timing is kept.
  bool keeps_timing = false;
  // Whether packets that will be dropped spend time in the system, which the other figures leave out.
  bool drops_waiting_packets = false;
};

// The first formula in the table that fits, with the figures that follow from Little's law filled in.
Solution solve(const LinkLoad& offer);

// The chances of 0, 1, 2 and more in the system, until next to none is left or the limit is reached.
std::vector<double> list_states(const std::function<double(size_t)>& chance);

// The formulas. Each gives nothing where it does not fit.
std::optional<Solution> solve_unused(const LinkLoad& offer);
std::optional<Solution> solve_fdm(const LinkLoad& offer);
std::optional<Solution> solve_tdm(const LinkLoad& offer);
std::optional<Solution> solve_contention(const LinkLoad& offer);
std::optional<Solution> solve_without_queue(const LinkLoad& offer);
std::optional<Solution> solve_periodic_batches(const LinkLoad& offer);
std::optional<Solution> solve_periodic(const LinkLoad& offer);
std::optional<Solution> solve_codel(const LinkLoad& offer);
std::optional<Solution> solve_priorities(const LinkLoad& offer);
std::optional<Solution> solve_round_robin(const LinkLoad& offer);
std::optional<Solution> solve_birth_death(const LinkLoad& offer);
std::optional<Solution> solve_unequal_servers(const LinkLoad& offer);
std::optional<Solution> solve_finite_roughly(const LinkLoad& offer);
std::optional<Solution> solve_overloaded(const LinkLoad& offer);
std::optional<Solution> solve_mm1(const LinkLoad& offer);
std::optional<Solution> solve_mg1(const LinkLoad& offer);
std::optional<Solution> solve_approximately(const LinkLoad& offer);

}  // namespace linklab
