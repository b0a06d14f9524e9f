// Finite Markov chains in discrete or continuous time: their classes, and their stationary, limiting and transient
// distributions.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "maths/linear.h"

namespace linklab {

// Each move is a transition from the state `row` to the state `column`, and moves between the same states add up. In
// continuous time the values are the off-diagonal rates. In discrete time they are probabilities, including those of
// self-loops.
struct MarkovChain {
  uint32_t states = 0;
  std::vector<MatrixEntry> moves;
  bool continuous = true;
};

// States that all reach each other and that the chain never leaves.
struct ClosedClass {
  std::vector<uint32_t> states;
  // The period is 1 in continuous time.
  uint32_t period = 1;
};

// The number of multiplications that distribution_after may use, which takes a few seconds.
inline constexpr double kMarkovWork = 2e9;

// The classes are sorted by their first states.
std::vector<ClosedClass> closed_classes(const MarkovChain& chain);

// The least common multiple of the periods, or none if it needs more than 32 bits.
std::optional<uint32_t> period_of_all(const std::vector<ClosedClass>& classes);

// Transient states get 0. Throws unless the chain has exactly one closed class.
std::vector<double> stationary_distribution(const MarkovChain& chain);

// The long-run share of time in each state, which is also the limit wherever there is one.
std::vector<double> limiting_distribution(const MarkovChain& chain, const std::vector<double>& start);

// The distribution after that time, or that many steps. It is absent if it needs more work than kMarkovWork.
std::optional<std::vector<double>> distribution_after(const MarkovChain& chain, std::vector<double> start, double time);

}  // namespace linklab
