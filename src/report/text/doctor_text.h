#pragma once

#include <string>

#include "result.pb.h"

namespace linklab {

// Returns the terminal output of `linklab doctor`: the host's measurements, followed by advice.
std::string summarize(const result::Checkup& checkup);

}  // namespace linklab
