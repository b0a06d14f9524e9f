#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/error.h"

// Reads the input of `linklab markov`. Invalid input gives an InputError that names the line.
namespace linklab {

inline constexpr size_t kMaxChainStates = 200'000;
inline constexpr size_t kMaxChainTimes = 100;

struct ChainTransition {
  size_t from = 0;
  size_t to = 0;
  // The transition's rate in continuous time, or its probability in discrete time.
  double value = 0;
};

// A validated Markov chain, with the user's names for its states.
struct ChainFile {
  bool continuous = true;
  std::vector<std::string> states;
  std::vector<ChainTransition> moves;
  // The initial distribution, which is empty if the file gives none.
  std::vector<double> initial;
  std::vector<double> times;
};

// Parses YAML, JSON or CSV. The format is chosen by the file's extension, or else by its text.
ChainFile parse_chain(const std::string& text, const std::string& source);

// Parses a time: seconds for a continuous-time chain, and steps for a discrete-time one.
double parse_chain_time(const ChainFile& chain, std::string_view text, const SourceLocation& location);

// Returns the distribution that gives the named state probability 1.
std::vector<double> start_in_state(const ChainFile& chain, const std::string& name, const SourceLocation& location);

}  // namespace linklab
