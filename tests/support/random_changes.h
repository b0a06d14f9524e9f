#pragma once

#include <string>
#include <vector>

#include "core/random/random.h"
#include "scenario/spec/scenario.h"

namespace linklab {

// Settings that the scenario accepts as one change, for the values of random_scenario.
std::vector<Setting> random_change(Random& random, const Scenario& scenario);

// The scenario's text with a few changes in its first 50 ms, of which some end and some recur.
std::string with_random_changes(Random& random, const std::string& text);

}  // namespace linklab
