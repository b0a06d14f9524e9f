#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include <cmath>
#include "core/error.h"
#include "core/units.h"
#include "scenario/formats/netem/tc_queue.h"

// Parses the options of Linux's netem queueing discipline, as described in tc-netem(8).
namespace linklab {

// A probability with netem's correlation. The previous random number is mixed into the next with the weight
// `smoothing`, which also changes how often the event occurs.
struct SmoothedChance {
  double chance = 0;
  double smoothing = 0;

  bool operator==(const SmoothedChance&) const = default;
};

enum class JitterShape { kUniform, kNormal, kPareto, kParetoNormal };

// A Markov loss model. It starts in state 0 and takes one step per packet. The new state gives the packet's loss
// probability.
struct LossStates {
  static constexpr size_t kCount = 4;
  // The transition probabilities. The remainder of each row is the probability of staying in the state.
  std::array<std::array<double, kCount>, kCount> moves{};
  std::array<double, kCount> loss{};

  bool operator==(const LossStates&) const = default;
};

// netem's `slot`: packets leave only at the times of slots, as on Wi-Fi or DOCSIS.
struct NetemSlots {
  // The time from one slot to the next has this mean and this jitter.
  Seconds gap;
  Seconds jitter;
  JitterShape shape = JitterShape::kUniform;
  // A slot is over once it has carried this much.
  uint64_t packets = UINT64_MAX;
  Bits size{INFINITY};

  bool operator==(const NetemSlots&) const = default;
};

// The parsed options. Those that were not given are empty or zero.
struct Netem {
  std::optional<Seconds> delay;
  Seconds jitter;
  double jitter_correlation = 0;
  JitterShape jitter_distribution = JitterShape::kUniform;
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
  // Whether an ECN-capable packet is marked where it would be lost.
  bool ecn = false;
  std::optional<NetemSlots> slots;
  // What the commands for other qdiscs ask for.
  TcQueue queue;
  // Warnings about options whose effect often surprises users.
  std::vector<std::string> warnings;

  bool varies_delay() const { return jitter > Seconds() || reorder.chance > 0; }
  // Whether the delay comes before the queue, and not after it.
  bool delays_first() const { return rate || queue.shaper; }
  bool impairs() const { return loss.chance > 0 || loss_states || corrupt.chance > 0 || duplicate.chance > 0; }
  bool operator==(const Netem&) const = default;
};

inline constexpr uint64_t kNetemLimit = 1000;

bool is_netem_option(std::string_view word);

// Parses the options, which may stand in whole `tc` commands. Throws InputError for an invalid or
// unsupported option.
Netem parse_netem(const std::string& words, const SourceLocation& location);

}  // namespace linklab
