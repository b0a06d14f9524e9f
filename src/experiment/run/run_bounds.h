#pragma once

#include "experiment/run/options.h"
#include "scenario/spec/scenario.h"

// What a scenario's size implies for the conduct of its run.
namespace linklab {

Time when_all_have_started(const Scenario& scenario);
size_t max_in_flight(const Scenario& scenario, Clock clock);
// How long a run without a duration waits while no packet is born or settled.
Time longest_silence(const Scenario& scenario);
// Slices start short, so that a run stopped early has enough of them, and double as it goes on.
// With a duration, the last one ends exactly with the run.
Seconds first_slice_length(const Scenario& scenario);

}  // namespace linklab
