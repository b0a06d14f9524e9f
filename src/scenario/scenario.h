#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "core/distribution.h"
#include "core/error.h"
#include "core/node.h"
#include "core/units.h"

// A scenario once it is checked: names are resolved, defaults filled in and `load` applied.
// proto/scenario.proto says what each key means.
namespace linklab {

enum class Balance { kShares, kRoundRobin, kRandom };

// Where a node sends to.
struct Target {
  struct Choice {
    NodeId node = 0;
    double share = 0;
  };
  std::vector<Choice> choices;
  Balance balance = Balance::kShares;
};

struct Arrivals {
  enum class Kind { kGaps, kBursts };

  Kind kind = Kind::kGaps;
  // For bursts, the gaps while busy.
  TimeDistribution gaps;
  TimeDistribution busy;
  TimeDistribution idle;

  bool is_poisson() const;
  // Of one station, in the long run.
  Rate rate() const;
};

struct SenderSpec {
  std::string name;
  Place place;
  Arrivals arrivals;
  SizeDistribution size;
  uint32_t count = 1;
  TimeDistribution start;
  Target to;
  std::vector<NodeId> route;

  Rate rate() const { return arrivals.rate() * count; }
};

// In the order of the key's choices in the schema.
enum class Access { kStatistical, kFdm, kTdm, kAloha, kSlottedAloha, kTree, kCsma };
enum class Retry { kPseudoBayesian, kBinaryExponential, kGiveUp, kProbability };

// Binary exponential backoff doubles its window this many times.
inline constexpr uint32_t kMostDoublings = 16;

struct Sharing {
  Access access = Access::kStatistical;
  // Also the packet time of `aloha` and `csma`.
  Seconds slot;
  uint32_t stations = 0;
  // The number at this link of each sender's first station.
  std::vector<uint32_t> first_station;
  Retry retry = Retry::kGiveUp;
  double retry_probability = 0;
  bool buffered = true;

  bool is_contention() const { return access >= Access::kAloha; }
  bool is_slotted() const { return access == Access::kSlottedAloha || access == Access::kTree; }
};

// A transmission fits a slot that it passes by no more than rounding.
inline constexpr double kSlotRounding = 1 + 1e-9;

struct LinkSpec {
  std::string name;
  Place place;
  std::optional<Bandwidth> bandwidth;
  TimeDistribution service;
  TimeDistribution processing;
  TimeDistribution propagation;
  bool reorder = false;
  Sharing sharing;
  // Whether the scenario itself says how the link is shared.
  bool names_access = false;
  Target to;

  // How long a packet of that sender takes at full speed.
  TimeDistribution transmission(const SenderSpec& sender) const;
  // How many packets can be in service at once.
  uint32_t channels() const { return sharing.access == Access::kFdm ? sharing.stations : 1; }
};

struct ReceiverSpec {
  std::string name;
  Place place;
};

// Exactly one of the three is set.
struct RunLength {
  std::optional<Time> duration;
  std::optional<uint64_t> packets;
  std::optional<double> precision;
};

// Nodes are numbered in one series: senders, then links, then receivers.
struct Scenario {
  std::string name;
  std::string description;
  uint64_t seed = 1;
  RunLength length;
  // Found from the run if absent.
  std::optional<Time> warm_up;
  bool against_mm1 = false;
  std::vector<SenderSpec> senders;
  std::vector<LinkSpec> links;
  std::vector<ReceiverSpec> receivers;
  // The scenario as JSON that loads to the same again.
  std::string json;

  NodeId link_node(size_t link) const { return static_cast<NodeId>(senders.size() + link); }
  NodeId receiver_node(size_t receiver) const { return link_node(links.size() + receiver); }
  bool is_link(NodeId node) const { return node >= link_node(0) && node < receiver_node(0); }
  size_t link_index(NodeId node) const { return node - senders.size(); }
  Rate total_rate() const;
  // Of each sender.
  std::vector<uint32_t> stations() const;
};

}  // namespace linklab
