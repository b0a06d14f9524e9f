#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "scenario/spec/scenario.h"

namespace linklab {

struct PreviousQueue;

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
  // The range of the index of dispersion over all lengths of time. A queue reacts to a length that depends on its load,
  // so these decide how well its wait can be approximated.
  double min_variability = 1;
  double max_variability = 1;
  // The number of packets that may arrive at about the same instant, by more than chance.
  double max_together = 1;
  // The number of independent stations of equal rate that it is like a superposition of.
  double sources = 1;
  // The rate during bursts, if the stream alternates between Poisson arrivals and silence.
  std::optional<Rate> peak;
  // Whether it is a superposition of periodic streams only, so that the number of arrivals stays close to its mean.
  bool is_deterministic = false;
  // Why the stream is not Poisson.
  std::string non_poisson_reason;
  // The link whose transmission times have made packet lengths and arrival times correlated, if any.
  std::string lengths_used_at;
  // How strong that correlation is: the time per bit at that link, times the share of neighbours that both came from
  // it.
  Seconds coupled_time_per_bit;
  // It is set if each sender's packets are a random sample of those that it sent, all delayed alike, or else Poisson
  // and independent of the rest. It lists the senders that are not Poisson.
  std::optional<std::vector<const SenderSpec*>> unchanged_senders;
  // It is set if the stream is all that one queue sends, with its timing unchanged since.
  std::shared_ptr<const PreviousQueue> previous;

  static Stream poisson(Rate rate);
  static Stream of(const SenderSpec& sender);
  bool is_poisson() const { return batch == 1 && gaps && gaps->shape() == Distribution::Shape::kExponential; }
  bool is_periodic() const { return gaps && gaps->is_constant(); }
  // A stream with the same rate and variability, of which nothing else is known, for that reason.
  Stream irregular(const std::string& reason) const;
  // Widens the range of the variability to include this value.
  void allow_variability(double value);
  // The part of the stream that goes to one of the choices of a `to`.
  Stream split(double share, Balance balance) const;
};

// The superposition of independent streams. It is Poisson only if they all are.
Stream merge_streams(std::span<const Stream> streams);

}  // namespace linklab
