#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/error.h"

namespace linklab {

inline constexpr size_t kChainStates = 200'000;
inline constexpr size_t kChainTimes = 100;

struct ChainMove {
  size_t from = 0;
  size_t to = 0;
  // A rate in continuous time, or else a probability.
  double value = 0;
};

// A Markov chain as a user describes it, checked.
struct ChainFile {
  bool continuous = true;
  std::vector<std::string> states;
  std::vector<ChainMove> moves;
  // Empty if the file gives none.
  std::vector<double> initial;
  std::vector<double> times;
};

// From YAML, JSON or CSV, told apart by the file's ending, or else by the text.
ChainFile parse_chain(const std::string& text, const std::string& source);

// Seconds or steps, as the chain counts time.
double parse_chain_time(const ChainFile& chain, std::string_view text, const SourceLocation& location);

// The distribution that is certain of the named state.
std::vector<double> start_in_state(const ChainFile& chain, const std::string& name, const SourceLocation& location);

}  // namespace linklab
