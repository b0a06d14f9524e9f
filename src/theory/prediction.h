#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "core/random/distribution.h"
#include "core/units.h"
#include "scenario/spec/scenario.h"

// What theory expects of a scenario. It never sees a measurement, and shares no logic with the model.
namespace linklab {

// The distribution of a delay.
struct DelayDistribution {
  // P(delay > t). Empty if the distribution is not known.
  std::function<double(Seconds)> survival;
  // Set where the law is constant, which lets delays be added up.
  std::optional<Seconds> fixed;

  static DelayDistribution of(const Distribution& distribution);
  explicit operator bool() const { return static_cast<bool>(survival); }
  // The least delay that this share of packets keeps to. `scale` is any time of about the right size.
  Seconds quantile(double share, Seconds scale) const;
};

// How well the rates into and out of a link are known. They are often exact where delays are not.
enum class Rates { kExact, kApproximate, kUnknown };

// A sum is unknown as soon as one term is.
template <class Unit>
void add_share(std::optional<Unit>& sum, const std::optional<Unit>& term, double share) {
  sum = sum && term ? std::optional(*sum + *term * share) : std::nullopt;
}

// A backlog at which as many packets join as leave.
struct Equilibrium {
  double backlog = 0;
  double throughput = 0;
  bool stable = false;
};

// The packets that join and leave in a slot that starts with that backlog.
struct DriftPoint {
  double backlog = 0;
  double arrivals = 0;
  double successes = 0;
};

// What one visit to a link holds for the packets of one sender.
struct VisitPrediction {
  bool stable = true;
  // The share of arrivals that is transmitted; the rest is blocked or, if unstable, piles up.
  double carried = 1;
  std::optional<Seconds> wait;
  Seconds transmission;
  // Of wait and transmission together.
  DelayDistribution distribution;
  // Why these figures are approximate or absent.
  std::string inexact_reason;
};

// A link's processing or propagation.
struct PureDelay {
  std::optional<Seconds> mean;
  // Why the mean is approximate or absent.
  std::string inexact_reason;
  DelayDistribution distribution;
};

struct LinkPrediction {
  std::string model;
  // Why the formulas are approximate or absent here. Empty if they are exact.
  std::string inexact_reason;
  // What else there is to say.
  std::string remark;
  // Sentences that belong in the verdict.
  std::string warning;
  // Why no run can be expected to match the steady state, if so.
  std::string never_settles;
  bool stable = true;
  // Under `theory: M/M/1`: held against the run as if exact, though it does not fit.
  bool imposed = false;
  Rates rates = Rates::kExact;
  double offered_load = 0;
  // Where the link has no formula: the part of its load that is certain.
  double min_load = 0;
  // What services bring to it while all goes well.
  double service_load = 0;
  // How many packets it takes the queue to forget where it was.
  double memory = 0;

  std::optional<double> utilization;
  std::optional<Rate> throughput;
  std::optional<Seconds> wait;
  std::optional<Seconds> delay;
  std::optional<double> wait_probability;
  std::optional<double> blocking;
  std::optional<double> in_system;
  std::optional<double> in_queue;
  // The mean number in the system that an arrival finds.
  std::optional<double> seen_on_arrival;
  std::optional<Rate> growth;
  std::vector<double> states;

  // Of the packets that are transmitted.
  double loss = 0;
  std::optional<double> loss_burst;

  // Under contention, per slot or packet time.
  std::optional<double> attempts;
  std::optional<double> successes;
  std::optional<double> capacity;
  std::optional<double> backlog;
  std::vector<double> backlog_states;
  std::vector<Equilibrium> equilibria;
  std::vector<DriftPoint> drift;
  std::optional<Seconds> collapse_time;

  // One for each input of the link.
  std::vector<VisitPrediction> visits;
  PureDelay processing;
  PureDelay propagation;
};

// Shares of the frames that reach the receiver.
struct FramePrediction {
  double corrupted = 0;
  double corrected = 0;
  double undetected = 0;
  double rejected = 0;
  // The payload that a frame brings through unharmed, on average.
  Bits intact_size;
  bool corrupted_exact = true;
  // Of `corrected` and `rejected`.
  bool exact = true;
  bool undetected_exact = true;
};

struct FlowPrediction {
  bool stable = true;
  std::string inexact_reason;
  Rates rates = Rates::kExact;

  Rate sent;
  // What gets through, even if the rest piles up.
  Rate carried;
  std::optional<Rate> throughput;
  std::optional<Bandwidth> goodput;
  std::optional<double> loss;
  std::optional<Seconds> processing;
  std::optional<Seconds> queueing;
  std::optional<Seconds> transmission;
  std::optional<Seconds> propagation;
  DelayDistribution distribution;
  std::optional<FramePrediction> frames;
  // As for a link, where the sender has a queue of its own.
  double memory = 0;

  std::optional<Seconds> delay() const;
};

struct ServicePrediction {
  // Why the availability is approximate or absent.
  std::string inexact_reason;
  std::optional<double> load;
  std::optional<double> availability;
  std::optional<Seconds> failover;
  std::optional<Seconds> detection;
  std::optional<double> datagrams;
  Rate outages;

  bool is_stable() const { return load.value_or(0) < 1; }
};

// Even a correct run may stay far from theory until it has seen this many packets.
struct MinSampleSize {
  double packets = 0;
  std::string reason;
  // With fewer than this, a run has not reached its steady state, so even a match would be luck.
  double settling = 0;
};

struct Prediction {
  MinSampleSize patience;
  FlowPrediction total;
  // Jain's index of the stations' throughputs.
  std::optional<double> fairness;
  std::vector<FlowPrediction> senders;
  std::vector<LinkPrediction> links;
  std::vector<ServicePrediction> services;
};

Prediction predict(const Scenario& scenario);

}  // namespace linklab
