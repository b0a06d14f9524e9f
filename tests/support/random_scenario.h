#pragma once

#include <string>

#include "core/random/random.h"

namespace linklab {

// A small network of some tens of thousands of packets a second, as YAML. Round values make ties common.
std::string random_scenario(Random& random);

}  // namespace linklab
