#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "core/error.h"
#include "core/units.h"

namespace linklab {

// A chance in netem's way: `smoothing` mixes the last random number into the next, which also changes how often it
// hits.
struct SmoothedChance {
  double chance = 0;
  double smoothing = 0;
};

// A Markov chain that takes one step with each packet, from state 0. The new state says how likely the packet is lost.
struct LossStates {
  static constexpr size_t kCount = 4;
  // What a row leaves over is the chance of staying.
  std::array<std::array<double, kCount>, kCount> moves{};
  std::array<double, kCount> loss{};
};

// What netem's words say.
struct Netem {
  enum class Jitter { kUniform, kNormal, kPareto, kParetoNormal };

  std::optional<Seconds> delay;
  Seconds jitter;
  double jitter_correlation = 0;
  Jitter jitter_distribution = Jitter::kUniform;
  std::optional<Bandwidth> rate;
  Bits overhead;
  std::optional<uint64_t> limit;
  SmoothedChance loss;
  std::optional<LossStates> loss_states;
  SmoothedChance corrupt;
  SmoothedChance duplicate;
  SmoothedChance reorder;
  uint64_t gap = 0;
  std::optional<uint64_t> seed;
  // Where the words do what few expect.
  std::vector<std::string> warnings;

  bool varies_delay() const { return jitter > Seconds() || reorder.chance > 0; }
  bool impairs() const { return loss.chance > 0 || loss_states || corrupt.chance > 0 || duplicate.chance > 0; }
};

inline constexpr uint64_t kNetemLimit = 1000;

// The words may follow the rest of a `tc` command.
Netem parse_netem(const std::string& words, const SourceLocation& location);

}  // namespace linklab
