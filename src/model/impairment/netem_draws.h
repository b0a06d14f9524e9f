#pragma once

#include <optional>

#include "core/network/packet.h"
#include "core/random/random.h"
#include "scenario/formats/netem/netem.h"

namespace linklab {

// The random choices that netem's words call for. Each has a stream of its own.
class NetemDraws {
 public:
  NetemDraws(const Netem& netem, uint64_t seed, std::string_view link);

  bool loses();
  bool duplicates() { return duplicates_.hits(); }
  void maybe_corrupt(Packet& packet);
  // None for a packet that skips the delay.
  std::optional<Seconds> delay();

 private:
  struct Odds {
    SmoothedChance odds;
    Random random;
    double number = 0.5;

    bool hits();
  };

  double draw_jitter();

  const Netem& netem_;
  Odds losses_;
  Odds duplicates_;
  Odds corruptions_;
  Odds reorderings_;
  Random jitters_;
  size_t state_ = 0;
  std::optional<double> jitter_;
  uint64_t since_reordering_ = 0;
};

}  // namespace linklab
