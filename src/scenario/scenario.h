#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "coding/code_spec.h"
#include "core/distribution.h"
#include "core/error.h"
#include "core/node.h"
#include "core/units.h"
#include "scenario/delivery_trace.h"
#include "scenario/netem.h"
#include "scenario/replay.h"
#include "scenario/service.h"

// A scenario once it is checked: names are resolved, defaults filled in and `load` applied.
// proto/scenario.proto says what each key means.
namespace linklab {

enum class Balance { kShares, kRoundRobin, kRandom, kShortestQueue };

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
  enum class Kind { kGaps, kBursts, kSaturated, kThink, kReal, kReplay };

  Kind kind = Kind::kGaps;
  // For bursts, the gaps while busy. For a saturated sender, the least that its links allow on average.
  // For a replay, its mean gap.
  TimeDistribution gaps;
  TimeDistribution busy;
  TimeDistribution idle;
  std::shared_ptr<const Replay> replay;
  // The factor by which `load` has lengthened its times.
  double stretch = 1;

  bool is_poisson() const;
  // Of one station, in the long run.
  Rate rate() const;
  // Of that packet of the replay, from its station's start.
  Time replay_time(size_t packet) const;
};

struct Arq {
  enum class Protocol { kStopAndWait, kGoBackN, kSelectiveRepeat };

  Protocol protocol = Protocol::kStopAndWait;
  uint32_t window = 1;
  Seconds timeout;
  std::vector<NodeId> ack_route;
  Bits ack_size;
  NodeId receiver = 0;
  // Of a mean frame, without queueing.
  Seconds round_trip;
  // Of the first link.
  Seconds time_per_frame;
  Seconds time_per_bit;

  Seconds pace(Bits length) const { return time_per_frame + time_per_bit * length.value; }
};

struct SenderSpec {
  std::string name;
  Place place;
  Arrivals arrivals;
  // Of the payload, and of the frame with its check bits.
  SizeDistribution size;
  SizeDistribution length;
  uint32_t count = 1;
  TimeDistribution start;
  Target to;
  std::vector<NodeId> route;
  CodeSpec code;
  uint32_t priority = 0;
  // Whether its packets need real bytes, because they are checked or may be damaged.
  bool is_framed = false;
  // The most whose frame fits a datagram.
  uint64_t most_payload_bytes = 0;
  std::optional<Arq> arq;
  std::optional<Publishing> publishing;
  // Why no formula can know its traffic, if so.
  std::string beyond_theory;

  bool is_real() const { return arrivals.kind == Arrivals::Kind::kReal; }
  bool resends() const { return publishing && publishing->resend > Time(); }
  Rate rate() const { return arrivals.rate() * count; }
  // The real bytes that stand for a payload of that size.
  uint64_t payload_bytes(Bits payload) const;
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

enum class Order { kFifo, kLifo, kPriority, kPreemptivePriority, kProcessorSharing, kDrr, kCodel };

struct Queueing {
  static constexpr uint32_t kEndless = UINT32_MAX;
  static constexpr uint64_t kUnlimited = uint64_t{1} << 40;

  uint32_t servers = 1;
  // Empty unless they differ.
  std::vector<double> speeds;
  // For those that wait.
  uint64_t room = kUnlimited;
  std::optional<Bits> room_size;
  Order order = Order::kFifo;
  Bits quantum;
  Time target{};
  Time interval{};

  bool is_endless() const { return servers == kEndless; }
  bool is_limited() const { return room != kUnlimited || room_size; }
  // One server, first in, first out, with unlimited room.
  bool is_plain() const { return servers == 1 && order == Order::kFifo && !is_limited(); }
  uint64_t capacity() const { return room + servers; }
  double total_speed() const;
};

// Gilbert and Elliott's two states, which cover every form of `loss`.
struct LossChain {
  double to_bad = 0;
  double to_good = 1;
  double when_bad = 0;
  double when_good = 0;

  bool loses() const { return when_good > 0 || (to_bad > 0 && when_bad > 0); }
};

struct WireFaults {
  LossChain loss;
  double bit_error_rate = 0;
  double duplicate = 0;

  bool any() const { return loss.loses() || bit_error_rate > 0 || duplicate > 0; }
};

struct LinkSpec {
  std::string name;
  Place place;
  // With a trace, its mean rate.
  std::optional<Bandwidth> bandwidth;
  std::shared_ptr<const DeliveryTrace> trace;
  TimeDistribution service;
  TimeDistribution processing;
  TimeDistribution propagation;
  bool reorder = false;
  Queueing queueing;
  WireFaults faults;
  Faults outages;
  // What the keys above cannot say of its words: jitter, reordering, overhead, and faults before the queue.
  std::optional<Netem> netem;
  // Why no formula fits it, whatever its traffic, if so.
  std::string beyond_theory;
  Sharing sharing;
  // Whether the scenario itself says how the link is shared.
  bool names_access = false;
  Target to;

  // How long a packet of that sender takes at full speed.
  TimeDistribution transmission(const SenderSpec& sender) const;
  // The parts into which its speed is cut, of which a station has one.
  uint32_t divisions() const { return sharing.is_contention() ? 1 : std::max(1U, sharing.stations); }
  // Means for a packet of that size: at full speed, and through the whole link when it is otherwise idle.
  Seconds transmission_time(Bits size) const { return bandwidth ? size / *bandwidth : service.mean(); }
  Seconds crossing_time(Bits size) const {
    return processing.mean() + transmission_time(size) * divisions() + propagation.mean();
  }
  bool damages() const { return faults.bit_error_rate > 0 || (netem && netem->corrupt.chance > 0); }
  bool duplicates() const { return faults.duplicate > 0 || (netem && netem->duplicate.chance > 0); }
  // How many packets can be in service at once.
  uint32_t channels() const { return sharing.access == Access::kFdm ? sharing.stations : queueing.servers; }
};

struct ReceiverSpec {
  std::string name;
};

// Exactly one of the three is set.
struct RunLength {
  std::optional<Time> duration;
  std::optional<uint64_t> packets;
  std::optional<double> precision;
};

// Nodes are numbered in one series: senders, links, receivers, services, and the further nodes of those.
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
  std::vector<ServiceSpec> services;
  size_t nodes = 0;
  // The scenario as JSON that loads to the same again.
  std::string json;
  // Of `trace` and `replay`.
  std::vector<std::string> files;
  // What the user should be told once, before it runs.
  std::vector<std::string> warnings;
  // The same, where nothing is amiss.
  std::vector<std::string> notices;

  NodeId link_node(size_t link) const { return static_cast<NodeId>(senders.size() + link); }
  NodeId receiver_node(size_t receiver) const { return link_node(links.size() + receiver); }
  NodeId service_node(size_t service) const { return receiver_node(receivers.size() + service); }
  bool is_service(NodeId node) const { return node >= service_node(0); }
  bool is_link(NodeId node) const { return node >= link_node(0) && node < receiver_node(0); }
  size_t link_index(NodeId node) const { return node - senders.size(); }
  bool has_real_senders() const;
  bool has_scripted_faults() const;
  Rate total_rate() const;
  // The latest that the run can end.
  Time horizon() const { return length.duration.value_or(kLongestTime); }
  // Through these links, when they are otherwise idle.
  Seconds crossing_time(const std::vector<NodeId>& route, Bits size) const;
  // Of each sender.
  std::vector<uint32_t> stations() const;
};

}  // namespace linklab
