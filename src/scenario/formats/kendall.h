#pragma once

#include <string>

#include "scenario/load.h"

// Turns Kendall's notation for a queue, such as M/M/2/5, into a scenario.
namespace linklab {

// Returns true for three to five fields between slashes, of which the first two could name distributions.
bool looks_like_kendall(const std::string& text);

// Builds the scenario for A/S/servers[/capacity[/population]], with the nodes `source`, `queue` and `sink`. With a
// finite population, the arrival rate is that of each station while it has no packet in the system.
ScenarioSource kendall_scenario(const std::string& notation, Rate arrival_rate, Rate service_rate);

}  // namespace linklab
