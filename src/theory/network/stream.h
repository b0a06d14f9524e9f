#pragma once

#include <optional>
#include <span>
#include <string>

#include "scenario/spec/scenario.h"

namespace linklab {

// What is known of the timing of packets at one point of the network.
struct Stream {
  Rate rate;
  // Set if the gaps are independent draws from one law. Exponential gaps make a Poisson stream.
  std::optional<Distribution> gaps;
  // Packets come this many at a time.
  uint32_t batch = 1;
  // No two batches are closer than this.
  Seconds min_gap;
  // The long-run variance of the count over its mean: 1 for Poisson.
  double variability = 1;
  // The rate during bursts, if the stream is Poisson or silent by turns.
  std::optional<Rate> peak;
  // Whether it is made of periodic streams alone, so that its count never strays far from its mean.
  bool is_clockwork = false;
  // Why the stream is not Poisson.
  std::string origin;
  // The link at which the packets' lengths have already shaped their timing, if any.
  std::string lengths_used_at;

  static Stream poisson(Rate rate);
  static Stream of(const SenderSpec& sender);
  bool is_poisson() const { return batch == 1 && gaps && gaps->shape() == Distribution::Shape::kExponential; }
  bool is_periodic() const { return gaps && gaps->is_constant(); }
  // The same rate and variability, with nothing else known, for that reason.
  Stream irregular(const std::string& reason) const;
  // The share of the stream that one choice of a `to` gets.
  Stream split(double share, Balance balance) const;
};

Stream merge_streams(std::span<const Stream> streams);

}  // namespace linklab
