#pragma once

#include <string>

#include "scenario/spec/scenario.h"

namespace linklab {

// A JSON list with a group of controls for `load`, and for each of the first senders and links that can change. A
// control has the path that it sets and the present value. Its `kind` says whether it is a slider, and in which unit.
std::string controls_json(const Scenario& configuration);

}  // namespace linklab
