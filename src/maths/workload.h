// The unfinished work of one server whose arrivals are driven by a Markov chain of phases (the MAP/G/1 queue).
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "maths/linear.h"

namespace linklab {

// A Markovian arrival process with several classes. Each entry is a transition from the phase `row` to the phase
// `column`, and its value is a rate.
struct MarkovArrivals {
  uint32_t phases = 1;
  // The transitions that bring no arrival.
  std::vector<MatrixEntry> silent;
  // For each class, the transitions that bring one of its arrivals. They may return to the same phase.
  std::vector<std::vector<MatrixEntry>> arrivals;

  // The highest total rate of the transitions out of one phase.
  double fastest_rate() const;
};

// The service time S of one class.
struct ServiceTime {
  // P(N > k) for k = 0, 1 and so on, where N counts the events during S of a Poisson process at the `fastest_rate`.
  std::vector<double> count_tails;
  double second_moment = 0;
};

// What the arrivals of one class find.
struct WorkFound {
  double mean = 0;
  double idle_probability = 0;
};

// Returns one entry for each class. The queue must be stable, and all phases must reach each other. There is no result
// if it needs more than about a second of work.
std::optional<std::vector<WorkFound>> work_found_by_arrivals(const MarkovArrivals& process,
                                                             const std::vector<ServiceTime>& services);

}  // namespace linklab
