#pragma once

#include "experiment/run/measurement.h"
#include "experiment/run/options.h"
#include "result.pb.h"
#include "scenario/spec/scenario.h"

namespace linklab {

// A curve of many predictions has no use for their tails and nodes.
enum class Detail { kFull, kSummary };

inline constexpr uint32_t kResultFormat = 1;

// Sets a run, if there is one, beside theory.
result::Result make_result(const Scenario& scenario, const Measurement* run, Detail detail = Detail::kFull);

result::Result run_scenario(const Scenario& scenario, const RunOptions& options);
inline result::Result predict_scenario(const Scenario& scenario) { return make_result(scenario, nullptr); }

result::Host describe_host();

}  // namespace linklab
