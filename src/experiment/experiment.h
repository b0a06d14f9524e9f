// Runs a scenario, predicts it, and puts both into a result with verdicts.
#pragma once

#include "experiment/run/measurement.h"
#include "experiment/run/options.h"
#include "result.pb.h"
#include "scenario/spec/scenario.h"

namespace linklab {

// Summary leaves out the delay tail, the time series and the topology, which sweeps do not need.
enum class Detail { kFull, kSummary };

inline constexpr uint32_t kResultFormat = 1;

// Builds the result that compares `run` with theory. If `run` is null, the result holds only the prediction.
result::Result make_result(const Scenario& scenario, const Measurement* run, Detail detail = Detail::kFull);

result::Result run_scenario(const Scenario& scenario, const RunOptions& options);
inline result::Result predict_scenario(const Scenario& scenario) { return make_result(scenario, nullptr); }

result::Host describe_host();

}  // namespace linklab
