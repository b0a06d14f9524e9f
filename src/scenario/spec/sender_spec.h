#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "coding/code_spec.h"
#include "core/error.h"
#include "core/random/distribution.h"
#include "scenario/formats/replay/replay.h"
#include "scenario/spec/service_spec.h"
#include "scenario/spec/target.h"

namespace linklab {

// The arrival process of one station.
struct Arrivals {
  enum class Kind { kGaps, kBursts, kSaturated, kThink, kReal, kReplay };

  Kind kind = Kind::kGaps;
  // The interarrival times. For bursts they apply while the station is busy. For a saturated sender or a replay, this
  // holds only the mean.
  TimeDistribution gaps;
  TimeDistribution busy;
  TimeDistribution idle;
  std::shared_ptr<const Replay> replay;
  // The factor by which `load` has multiplied the interarrival times.
  double stretch = 1;

  bool is_poisson() const;
  // The long-run rate of one station.
  Rate rate() const;
  // When that packet of the replay arrives, counted from its station's start.
  Time replay_time(size_t packet) const;
};

// A sender's automatic repeat request (ARQ) protocol.
struct Arq {
  enum class Protocol { kStopAndWait, kGoBackN, kSelectiveRepeat };

  Protocol protocol = Protocol::kStopAndWait;
  uint32_t window = 1;
  Seconds timeout;
  std::vector<NodeId> ack_route;
  Bits ack_size;
  // An acknowledgement ends with the sender's CRC, if that fits into its size. The rest is its payload.
  CodeSpec ack_code;
  uint16_t ack_payload_bytes = 0;
  NodeId receiver = 0;
  // The round-trip time of a frame of mean length, without queueing.
  Seconds round_trip;
  // The first link needs these times to transmit, so the sender spaces its frames by them.
  Seconds time_per_frame;
  Seconds time_per_bit;

  Seconds pace(Bits length) const { return time_per_frame + time_per_bit * length.value; }
};

// One sender, which stands for `count` independent stations with the same settings.
struct SenderSpec {
  std::string name;
  SourceLocation location;
  Arrivals arrivals;
  // `size` is the payload alone, and `length` is the frame with its check bits.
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
  // The largest payload whose frame fits in a datagram.
  uint64_t max_payload_bytes = 0;
  std::optional<Arq> arq;
  std::optional<Publishing> publishing;
  // Why no formula can describe its traffic. It is empty if one may.
  std::string no_formula_reason;

  bool is_real() const { return arrivals.kind == Arrivals::Kind::kReal; }
  bool resends() const { return publishing && publishing->resend > Time(); }
  Rate rate() const { return arrivals.rate() * count; }
  // The number of real bytes that stand for a payload of that size.
  uint64_t payload_bytes(Bits payload) const;
};

}  // namespace linklab
