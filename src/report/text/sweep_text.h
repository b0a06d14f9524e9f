#pragma once

#include <string>

#include "result.pb.h"

namespace linklab {

// A line for each point.
std::string summarize_sweep(const result::Runs& sweep);

}  // namespace linklab
