#pragma once

#include "experiment/run/options.h"
#include "scenario/spec/scenario.h"

// The limits and time scales of a run, which follow from its scenario.
namespace linklab {

Time when_all_have_started(const Scenario& scenario);
size_t max_in_flight(const Scenario& scenario, Clock clock);
// How long a run without a duration waits while no packet is created, delivered or dropped.
Time stall_timeout(const Scenario& scenario);
// Slices start short, so that a run stopped early has enough of them, and double as it goes on.
// With a duration, the last one ends exactly with the run.
Seconds first_slice_length(const Scenario& scenario);

}  // namespace linklab
