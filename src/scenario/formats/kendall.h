#pragma once

#include <string>

#include "scenario/load.h"

namespace linklab {

// Such as M/M/1: three to five short fields between slashes.
bool looks_like_kendall(const std::string& text);

// A/S/servers[/capacity[/population]], with the nodes `source`, `queue` and `sink`.
// With a population, the arrival rate is that of each station while it thinks.
ScenarioSource kendall_scenario(const std::string& notation, Rate arrival_rate, Rate service_rate);

}  // namespace linklab
