#pragma once

#include <string>

#include "core/random/random.h"

namespace linklab {

// A random scenario in which something is rare, slow or heavy-tailed, or whose times span many orders of magnitude. Its
// run is often far too short. Most such scenarios have exact theory, so they test the verdicts.
std::string awkward_scenario(Random& random);

}  // namespace linklab
