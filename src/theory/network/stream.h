#pragma once

#include <optional>
#include <span>
#include <string>

#include "scenario/spec/scenario.h"

namespace linklab {

// What is known about the arrival process at one point of the network.
struct Stream {
  Rate rate;
  // The distribution of interarrival times, if they are independent and identically distributed. Exponential ones make
  // a Poisson process.
  std::optional<Distribution> gaps;
  // The number of packets that arrive together.
  uint32_t batch = 1;
  // No two batches are closer than this.
  Seconds min_gap;
  // The index of dispersion: the long-run variance of the number of arrivals divided by its mean. It is 1 for a Poisson
  // process.
  double variability = 1;
  // The rate during bursts, if the stream alternates between Poisson arrivals and silence.
  std::optional<Rate> peak;
  // Whether it is a superposition of periodic streams only, so that the number of arrivals stays close to its mean.
  bool is_deterministic = false;
  // Why the stream is not Poisson.
  std::string non_poisson_reason;
  // The link whose transmission times have made packet lengths and arrival times correlated, if any.
  std::string lengths_used_at;

  static Stream poisson(Rate rate);
  static Stream of(const SenderSpec& sender);
  bool is_poisson() const { return batch == 1 && gaps && gaps->shape() == Distribution::Shape::kExponential; }
  bool is_periodic() const { return gaps && gaps->is_constant(); }
  // A stream with the same rate and variability, of which nothing else is known, for that reason.
  Stream irregular(const std::string& reason) const;
  // The part of the stream that goes to one of the choices of a `to`.
  Stream split(double share, Balance balance) const;
};

// The superposition of independent streams. It is Poisson only if they all are.
Stream merge_streams(std::span<const Stream> streams);

}  // namespace linklab
