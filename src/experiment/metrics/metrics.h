#pragma once

#include <optional>

#include "experiment/run/measurement.h"
#include "experiment/verdict/judge.h"
#include "result.pb.h"
#include "theory/prediction.h"

// Where measurement and theory meet: each figure of a result gets both, and goes to the judge.
namespace linklab {

struct Evidence {
  const Scenario& scenario;
  const Prediction& prediction;
  // Absent for `predict`.
  const Measurement* run;
  Judge& judge;
};

// Of one sender, or of all packets.
void describe_flow(const Evidence& evidence, std::optional<size_t> sender, result::Flow& flow);
void describe_link(const Evidence& evidence, size_t index, result::Link& link);

void describe_service(const Evidence& evidence, size_t index, result::Service& service);
// The delay's distribution in even bins, beside theory's.
void describe_delays(const Evidence& evidence, result::Flow& total);
// The tails of the delay and of the emulation error, and the course of the run. The links must be described first.
void describe_series(const Evidence& evidence, result::Result& result);
void describe_nodes(const Scenario& scenario, result::Result& result);

template <class Unit>
std::optional<double> plain(const std::optional<Unit>& amount) {
  return amount ? std::optional(amount->value) : std::nullopt;
}

inline std::optional<Estimate> scaled(const std::optional<Estimate>& estimate, double factor) {
  return estimate ? std::optional(estimate->scaled(factor)) : std::nullopt;
}

inline constexpr double kNanosecond = 1e-9;

}  // namespace linklab
