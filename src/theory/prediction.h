#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "core/distribution.h"
#include "core/units.h"
#include "scenario/scenario.h"

// What theory expects of a scenario. It never sees a measurement, and shares no logic with the model.
namespace linklab {

// The distribution of a delay.
struct DelayLaw {
  // P(delay > t). Empty if the distribution is not known.
  std::function<double(Seconds)> survival;
  // Set where the law is that simple, which lets delays be added up.
  std::optional<Seconds> fixed;
  std::optional<Seconds> exponential_mean;

  static DelayLaw of(const Distribution& law);
  explicit operator bool() const { return static_cast<bool>(survival); }
  // The least delay that this share of packets keeps to. `scale` is any time of about the right size.
  Seconds quantile(double share, Seconds scale) const;
};

// What one visit to a link holds for the packets of one sender.
struct VisitPrediction {
  bool stable = true;
  // The share of arrivals that is transmitted; the rest is blocked or, if unstable, piles up.
  double carried = 1;
  std::optional<Seconds> wait;
  Seconds transmission;
  // Of wait and transmission together.
  DelayLaw law;
};

// A link's processing or propagation.
struct PureDelay {
  std::optional<Seconds> mean;
  // Why the mean is approximate or absent.
  std::string doubt;
  DelayLaw law;
};

struct LinkPrediction {
  std::string model;
  // Why the formulas are approximate or absent here. Empty if they are exact.
  std::string doubt;
  // What else there is to say.
  std::string remark;
  bool stable = true;
  // Under `theory: M/M/1`: held against the run as if exact, though it does not fit.
  bool imposed = false;
  // Whether the rates into and out of the link are exact, as they often are where delays are not.
  bool rates_exact = true;
  double offered_load = 0;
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
  std::optional<Rate> growth;
  std::vector<double> states;

  // One for each input of the link.
  std::vector<VisitPrediction> visits;
  PureDelay processing;
  PureDelay propagation;
};

struct FlowPrediction {
  bool stable = true;
  std::string doubt;
  bool rates_exact = true;

  Rate sent;
  std::optional<Rate> throughput;
  std::optional<Bandwidth> goodput;
  std::optional<double> loss;
  std::optional<Seconds> processing;
  std::optional<Seconds> queueing;
  std::optional<Seconds> transmission;
  std::optional<Seconds> propagation;
  DelayLaw law;

  std::optional<Seconds> delay() const;
};

// Even a correct run may stay far from theory until it has seen this many packets.
struct Patience {
  double packets = 0;
  std::string reason;
  // With fewer than this, a run has not reached its steady state, so even a match would be luck.
  double settling = 0;
};

struct Prediction {
  Patience patience;
  FlowPrediction total;
  std::vector<FlowPrediction> senders;
  std::vector<LinkPrediction> links;
};

Prediction predict(const Scenario& scenario);

}  // namespace linklab
